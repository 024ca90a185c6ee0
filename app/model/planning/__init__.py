"""The steps from a request to the work that remains: see `app.model.open_work`."""
