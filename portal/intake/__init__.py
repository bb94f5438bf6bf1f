"""How staff bring data in from the browser: uploads, phoned orders, plants and users."""
