<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui" onLoad="XlplanOnLoad">
  <ribbon>
    <tabs>
      <!-- The groups and buttons come from the table in xlplan/jobs/actions.py. -->
      <tab id="xlplanTab" label="xlplan" keytip="XP"/>
    </tabs>
  </ribbon>
</customUI>
