"""Numbers in, result objects out. Nothing here knows of models, plots or widgets."""
