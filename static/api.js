"use strict";

// With no validator, because Swagger UI's own is a service on the internet.
SwaggerUIBundle({ dom_id: "#api", url: document.getElementById("api").dataset.url, validatorUrl: null });
