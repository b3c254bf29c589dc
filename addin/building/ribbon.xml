<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="IndexcoreTab" label="Indexcore">
        <group id="CalculateGroup" label="Calculate">
          <menu id="TemplateMenu" label="New template" size="large" imageMso="FileNew"
                supertip="Opens an empty template for an index, to paste inputs into.">
{{templates}}
            <menuSeparator id="TemplateSeparator"/>
            <button id="NewTemplate" label="From a definition file..." onAction="IndexcoreRibbon.OnButton"/>
          </menu>
          <button id="FillHistory" label="Fill history" size="large" imageMso="CalculateNow"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Calculates the whole history from the inputs in this template, into a new workbook."/>
          <button id="SaveValues" label="Save as values" size="large" imageMso="PasteValues"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Saves a copy in which the IDX_ cells are values, for colleagues without the add-in."/>
        </group>
        <group id="DeskGroup" label="Desk">
          <button id="MorningRun" label="Morning run" size="large" imageMso="RefreshAll"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Checks every index of a desk, records the run, and opens its report."/>
          <button id="AcceptBreak" label="Accept" imageMso="AcceptTask"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Accepts what is open in the selected row of a morning report, with a reason."/>
          <button id="OverrideInput" label="Override" imageMso="EditFormula"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Sets an input of the report's desk by hand, with a reason."/>
          <button id="AddNote" label="Add note" imageMso="ReviewNewComment"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Adds a note to the exception in the selected row of a morning report."/>
          <button id="ApproveDecision" label="Approve" imageMso="ReviewAcceptChange"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Approves another person's pending decision, with your key."/>
          <button id="OpenIndex" label="Open index" imageMso="FileOpen"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Opens the workbook of the selected row's index, as the report's run found it."/>
          <button id="RunAgain" label="Run again" imageMso="Repeat"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Checks the report's day again, with the desk's present files and decisions."/>
        </group>
        <group id="CheckGroup" label="Check">
          <button id="CheckLevels" label="Check levels" size="large" imageMso="ErrorChecking"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Compares with official levels, and looks for the cause of a break."/>
          <menu id="FilesMenu" label="Check files" size="large" imageMso="ReviewCompareTwoVersions"
                supertip="Compares with the provider's own files, line by line, and drafts a query.">
            <button id="CheckConstituents" label="A file of constituents..." onAction="IndexcoreRibbon.OnButton"/>
            <button id="CheckFolder" label="A folder of them..." onAction="IndexcoreRibbon.OnButton"/>
            <button id="CheckProForma" label="A pro-forma file..." onAction="IndexcoreRibbon.OnButton"/>
          </menu>
          <button id="ExplainDay" label="Explain" size="large" imageMso="FormulaEvaluate"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Shows the day of the selected row step by step, from inputs to level. For several rows, shows why the index moved over their period."/>
        </group>
        <group id="SignGroup" label="Sign">
          <button id="SignOff" label="Sign off" size="large" imageMso="SignatureLineInsert"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Signs a copy of this workbook with your key, as preparer or reviewer."/>
          <button id="VerifyBook" label="Verify" size="large" imageMso="AcceptInvitation"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Recomputes this workbook and checks its signatures."/>
        </group>
        <group id="HelpGroup" label="Help">
          <button id="ShowHelp" label="Help" size="large" imageMso="Help"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Opens a workbook that describes every function and tests it with an example."/>
          <button id="RestartPython" label="Restart Python" size="large" imageMso="Refresh"
                  onAction="IndexcoreRibbon.OnButton"
                  supertip="Stops the add-in's Python and starts it anew, which also clears its kept results."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
