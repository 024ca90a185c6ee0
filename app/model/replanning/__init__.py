"""The steps from an old plan and its changes to a new request and its history: see `app.model.replan`."""
