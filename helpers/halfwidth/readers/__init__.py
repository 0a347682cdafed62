"""Files from other tools in, samples out.

`sources` gets the bytes. `delimited`, `workbooks`, `printed` and `arena` turn them into a `Table`;
`layouts` reshapes what simulators save into a row for each run. `summaries` takes out the rows
that are no runs, `roles` says which column is which, and `systems` makes the samples.
"""
