"""One module per command. Each has a Typer `app`, and imports heavy modules when it runs."""
