"""The sheets and settings of the network itself."""

from ..columns import Column, Sheet
from .common import (
    PALLETIZATION,
    PLACES,
    PLAN_AND_DISPATCH,
    PRODUCT,
    QUANTITY,
    SCENARIO_TAG,
    choice,
    cost,
    flag,
    one_of,
    own,
    pallets,
    period,
    positive,
)

STORAGE_TYPES = ("drive_in", "rack", "floor")
RESOURCES = ("storage", "handling", "picking", "container")
_COORDINATES = (
    Column("latitude", "number", "Degrees north, for the map.", least=-90, most=90, aliases=("lat",)),
    Column("longitude", "number", "Degrees east, for the map.", least=-180, most=180, aliases=("lon", "lng")),
)

# fmt: off
SETTINGS = (
    Column("whole_units", "flag", "Ship and make whole pallets only.", default=False, jobs=("plan",)),
    *(cost(f"{resource}_overflow_cost", f"Price of each {unit} over {resource} capacity. Blank: the capacity "
            "is hard.", jobs=("plan",))
      for resource, unit in zip(RESOURCES, ("position", "standard pallet", "unit", "container"), strict=True)),
)

SHEETS = (
    Sheet("Periods", "The periods, in time order. Without it there is one period.", (
        own("period", "A label: text, a number or a date."),
    ), key=("period",), lists="period", jobs=PLAN_AND_DISPATCH),
    Sheet("Products", "What is shipped. Without it there is one product.", (
        own("product", "The product's name or code."),
        positive("pallet_weight", "Tonnes on one pallet. Needed for costs by the tonne.", unit="tonnes"),
        positive("units_per_pallet", "Cases or boxes on a pallet: picking is counted in these.", default=1),
        positive("pallets_per_truck", "Needed for costs by the truck.", unit="pallets"),
        positive("pallets_per_container", "Needed for sea customers.", unit="pallets"),
        positive("pallet_size", "In standard pallets: 0.5 is a half pallet.", default=1),
        Column("return_factor", "number", "How much of it comes back as empties: 1 is all, blank is none."),
        *(Column(f"stack_{kind}", "number", f"Pallets to one {kind.replace('_', '-')} position. 0: not "
                 "allowed there.", default=1) for kind in STORAGE_TYPES),
        SCENARIO_TAG,
    ), key=("product",), lists="product"),
    Sheet("Platforms", "Plants and depots.", (
        own("platform", "The platform's name."),
        Column("kind", "choice", "A plant is production; a depot is distribution.", required=True,
               choices=("production", "distribution")),
        cost("holding_cost", "For each pallet in stock at the end of a period."),
        *_COORDINATES,
        SCENARIO_TAG,
    ), key=("platform",), required=True, lists="platform", jobs=PLAN_AND_DISPATCH),
    Sheet("Levels", "Activity levels. A platform with rows here runs at one of them in each period.", (
        one_of("platform", "The platform that can run at this level.", "Platforms"),
        own("level", "The level's name, such as Two shifts."),
        flag("active", "No: the platform is closed, and nothing enters, leaves or stays.", True),
        cost("fixed_cost", "For each period at this level."),
        cost("storage_cost", "For each standard pallet in stock, on top of the holding cost."),
        cost("handling_cost", "For each standard pallet received by arc or sent."),
        cost("picking_cost", "For each unit picked."),
        cost("container_cost", "For each container loaded."),
        *(Column(f"{kind}_capacity", "number", f"{kind.replace('_', '-').capitalize()} positions. With all "
                 "three storage capacities blank there is no limit; otherwise a blank one is 0.")
          for kind in STORAGE_TYPES),
        pallets("handling_capacity", "Standard full pallets sent in a period. Blank: no limit."),
        Column("picking_capacity", "number", "Units picked in a period. Blank: no limit."),
        Column("container_capacity", "number", "Containers loaded in a period. Blank: no limit."),
        period("The level is offered only then. Blank: in each period."),
        SCENARIO_TAG,
    ), key=("platform", "level", "period")),
    Sheet("Customers", "Who is served, and on what terms.", (
        own("customer", "The customer's name or code."),
        Column("group", "text", "The client type that reports add up by."),
        choice("transport", "Sea customers are served in containers.", "land", "sea"),
        choice("market", "Plants may pick for export customers only.", "national", "export"),
        choice("shortage", "Whether demand may be served late (backlog) or not at all (lost).",
                "forbid", "backlog", "lost"),
        cost("shortage_cost", "For each pallet lost, or outstanding at the end of a period."),
        cost("holding_cost", "For each pallet received early, each period. Blank: keeps no stock."),
        flag("single_source", "Yes: one platform serves this customer throughout."),
        *_COORDINATES,
        Column("district", "text", "Customers of one group and district are clustered together."),
        SCENARIO_TAG,
    ), key=("customer",), required=True, lists="customer", jobs=PLAN_AND_DISPATCH),
    Sheet("Arcs", "Transport lanes and their tariffs. The charges add up.", (
        one_of("from", "The platform that sends.", *PLACES),
        one_of("to", "The platform or customer that receives.", *PLACES),
        Column("mode", "text", "Tells parallel arcs apart, such as Road and Rail."),
        period("Of departure. Blank: each period. A dated row replaces the blank row there, whole."),
        cost("unit_cost", "For each pallet."),
        cost("ton_cost", "For each tonne.", aliases=("tonne_cost",)),
        cost("truck_cost", "For a full truck or container, shared out by pallet."),
        positive("truck_capacity", "Pallets to a vehicle. Blank: the product's own figure.", unit="pallets"),
        flag("whole_trucks", "Yes: the truck cost is paid for each vehicle started."),
        cost("fixed_cost", "Paid once in each period in which anything leaves."),
        Column("curve", "name", "A tariff from Cost Curves, on the period's total.", refers=("Cost Curves",)),
        Column("return_factor", "number", "Extra share of the pallet cost for carrying empties back."),
        Column("lead_time", "whole", "Periods on the way.", default=0, unit="periods"),
        Column("cycle", "whole", "Departs in periods 1, 1 + cycle, and so on.", default=1, least=1),
        Column("max_cycle", "whole", "The longest cycle that a policy may choose.", least=1),
        pallets("min_quantity", "A departure carries nothing, or at least this."),
        pallets("max_quantity", "The most that one departure carries. Blank: no limit."),
        flag("must_ship", "Yes: every departure carries at least the minimum."),
        Column("distance", "number", "Kilometres.", unit="km"),
        Column("co2_per_tonne_km", "number", "Kilograms of CO2 for each tonne carried one kilometre."),
        SCENARIO_TAG,
    ), key=("from", "to", "mode", "period"), required=True, jobs=PLAN_AND_DISPATCH),
    Sheet("Cost Curves", "Step tariffs and volume discounts: one row for each range, smallest first.", (
        own("curve", "The name that Arcs use."),
        positive("up_to", "The range's upper end. Blank: no limit.", unit="pallets"),
        cost("fixed_cost", "Paid once for a shipment in this range."),
        cost("unit_cost", "Paid for every pallet of a shipment in this range."),
        SCENARIO_TAG,
    ), key=("curve", "up_to"), lists="curve"),
    Sheet("Production", "What the platforms make.", (
        one_of("platform", "Where it is made.", "Platforms"),
        PRODUCT,
        period(),
        choice("mode", "Exactly the quantity (fixed), any amount up to it, or all of it or none.",
                "fixed", "up_to", "all_or_nothing"),
        pallets("quantity", "Pallets of each product. Blank with up_to: no limit.", aliases=("qty",)),
        cost("unit_cost", "For each pallet made."),
        cost("setup_cost", "Paid once in each period in which this row makes anything."),
        SCENARIO_TAG,
    ), key=("platform", "product", "period", "mode"), across="quantity"),
    Sheet("Stock", "Opening stock and stock limits, for each product.", (
        one_of("location", "A platform or a customer.", *PLACES),
        PRODUCT,
        period(),
        pallets("initial", "In stock before the first period."),
        pallets("minimum", "At the end of a period.", aliases=("min", "safety_stock")),
        pallets("maximum", "At the end of a period. Blank: no limit.", aliases=("max",)),
        pallets("final_minimum", "At the end of the last period."),
        pallets("final_maximum", "At the end of the last period. Blank: no limit."),
        cost("holding_cost", "Replaces the location's own holding cost."),
        cost("shortage_cost", "Replaces the customer's own shortage cost."),
        pallets("backlog", "For policy and simulation: what the customer is owed at the start."),
        Column("dip_weight", "number", "For simulation: multiplies the penalty for a dip here, in every period."),
        SCENARIO_TAG,
    ), key=("location", "product", "period"), across="minimum"),
    Sheet("In Transit", "Goods already on their way.", (
        one_of("to", "The platform or customer that receives them.", *PLACES),
        PRODUCT,
        one_of("period", "Of arrival.", "Periods"),
        QUANTITY,
        SCENARIO_TAG,
    )),
    Sheet("Demand", "What customers want. Periods may also run across the columns.", (
        one_of("customer", "Who wants it.", "Customers"),
        PRODUCT,
        period(),
        QUANTITY,
        PALLETIZATION,
        Column("main_platform", "name", "Order type: the plant that makes most of the order.",
               refers=("Platforms",)),
        Column("tonnage", "band", "Order type: the order's weight band, such as 10 or 10-15.", unit="tonnes"),
        Column("share", "band", "Order type: the main plant's share in percent, such as 60 or 60-80.",
               most=100, unit="%"),
        pallets("low", "The least that demand may turn out to be."),
        pallets("high", "The most that demand may turn out to be."),
        pallets("actual", "What demand turned out to be."),
        SCENARIO_TAG,
    ), key=("customer", "product", "period", "palletization", "main_platform", "tonnage", "share"),
        across="quantity"),
)
# fmt: on
