ROUTES = {"advisor": ()}
