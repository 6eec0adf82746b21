"""A case in another form: a workbook, a folder of CSV files, or its model for another solver."""

FORMS = {"xlsx": "Workbook of values", "csv": "CSV folder", "lp": "LP model", "mps": "MPS model"}
MODELS = ("lp", "mps")
