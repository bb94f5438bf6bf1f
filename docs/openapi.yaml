openapi: 3.1.0
info: {title: Touchline, version: '1', description: 'Amounts are decimal strings, and times carry their offset. Another customer''s
    object is a 404.'}
paths:
  /api/v1/account/:
    get:
      operationId: account
      summary: Who you are, and what this token may do
      tags: [account]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Account'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/adjustments/:
    get:
      operationId: adjustments
      summary: Credits and debits not yet issued
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: item
        schema: {type: integer}
      - in: query
        name: kind
        schema: {type: string}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [adjustments]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PendingPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/adjustments/{customer_id}/{kind}/{item}/:
    get:
      operationId: adjustment
      summary: One of them, with what changed
      parameters:
      - in: path
        name: customer_id
        schema: {type: integer}
        required: true
      - in: path
        name: item
        schema: {type: integer}
        required: true
      - in: path
        name: kind
        schema: {type: string}
        required: true
      tags: [adjustments]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PendingDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/area/:
    get:
      operationId: area
      summary: The wind state and the reserves. If stale, they are only the last known
      tags: [area]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Outlook'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/audit/:
    get:
      operationId: audit
      summary: The audit trail, for staff and administrators
      parameters:
      - in: query
        name: action
        schema: {type: string}
      - in: query
        name: customer
        schema: {type: integer}
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: words
        schema: {type: string}
      tags: [audit]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AuditEntryPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/bills/:
    get:
      operationId: bills
      summary: A month's intervals, billed against recomputed
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: differences
        schema: {type: boolean}
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$', minLength: 1}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: resource
        schema: {type: string}
      tags: [bills]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BillPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/charges/:
    get:
      operationId: charges
      summary: FTC charges, with the total of all pages
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sort
        schema:
          type: string
          enum: [newest, oldest, largest]
          minLength: 1
      - in: query
        name: status
        schema:
          type: string
          enum: [charged, incomplete, complied, not_judged, voided, provisional, waived, review]
          minLength: 1
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChargePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/charges/{id}/:
    get:
      operationId: charge
      summary: One FTC charge, with each minute's reason
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChargeDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/charges/{id}/corrections/:
    get:
      operationId: charge_corrections
      summary: Corrections to its inputs, newest first. Only staff see their sources
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CorrectionPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/charges/{id}/supporting-data/:
    get:
      operationId: charge_supporting_data
      summary: A charge's ZIP, or its export if that takes long
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: version
        schema: {type: integer}
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/zip:
              schema: {type: string, format: binary}
          description: ''
        '202':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Export'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/charges/{id}/versions/:
    get:
      operationId: charge_versions
      summary: Its versions, newest first
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChargeVersionPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/charges/{id}/versions/{number}/:
    get:
      operationId: charge_version
      summary: The same, as one version had it
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: path
        name: number
        schema: {type: integer}
        required: true
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChargeDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/charges/{id}/what-if/:
    get:
      operationId: what_if
      summary: The charge with another approval, tag or reading. Nothing is stored
      parameters:
      - in: query
        name: given
        schema: {type: string, format: date-time}
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: mw
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$', minLength: 1}
      - in: query
        name: order
        schema: {type: string}
      - in: query
        name: own
        schema: {type: boolean}
      - in: query
        name: replaces
        schema: {type: string}
      - in: query
        name: start
        schema: {type: string, format: date-time}
      - in: query
        name: stop
        schema: {type: string, format: date-time}
      - in: query
        name: tag_mw
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$', minLength: 1}
      - in: query
        name: tag_start
        schema: {type: string, format: date-time}
      - in: query
        name: tag_stop
        schema: {type: string, format: date-time}
      - in: query
        name: tag_submitted
        schema: {type: string, format: date-time}
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WhatIf'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
    post:
      operationId: what_if_file
      summary: The same, with a file of readings in place of BPA's
      parameters:
      - in: query
        name: between
        schema:
          type: string
          enum: [hold]
          minLength: 1
      - in: query
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: given
        schema: {type: string, format: date-time}
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: mw
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$', minLength: 1}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: order
        schema: {type: string}
      - in: query
        name: own
        schema: {type: boolean}
      - in: query
        name: replaces
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: stamp
        schema:
          type: string
          enum: [start, end]
          minLength: 1
      - in: query
        name: start
        schema: {type: string, format: date-time}
      - in: query
        name: stop
        schema: {type: string, format: date-time}
      - in: query
        name: tag_mw
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$', minLength: 1}
      - in: query
        name: tag_start
        schema: {type: string, format: date-time}
      - in: query
        name: tag_stop
        schema: {type: string, format: date-time}
      - in: query
        name: tag_submitted
        schema: {type: string, format: date-time}
      - in: query
        name: timezone
        schema:
          type: string
          enum: [America/Los_Angeles, Etc/GMT+8, America/Denver, Etc/GMT+7, America/Chicago, America/New_York, Etc/GMT+5,
            UTC]
          minLength: 1
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
          minLength: 1
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [charges]
      requestBody:
        content:
          text/csv:
            schema: {type: string}
          application/octet-stream:
            schema: {type: string, format: binary}
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WhatIf'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/claims/:
    get:
      operationId: claims
      summary: Letters to BPA, with their amounts and deadlines, newest first
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [claims]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CustomerClaimPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/customers/:
    get:
      operationId: customers
      summary: The customers that you may see
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [customers]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CustomerPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/deviation/:
    get:
      operationId: deviation
      summary: A resource's hours on a Pacific day, flagged or not, and its early warnings now
      parameters:
      - in: query
        name: day
        schema: {type: string, format: date}
        required: true
      - in: query
        name: resource
        schema: {type: string}
        required: true
      tags: [deviation]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DeviationDay'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/deviation/month/:
    get:
      operationId: deviation_month
      summary: Each resource's flagged hours and dollars in a month, for each owner's tenure, and its early warnings now
      parameters:
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$', minLength: 1}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [deviation]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DeviationMonthPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/deviation/patterns/:
    get:
      operationId: deviation_patterns
      summary: The tests of a resource's month for bias by time of day, for staff and administrators
      parameters:
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$', minLength: 1}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: resource
        schema: {type: string}
        required: true
      - in: query
        name: tenure
        schema: {type: integer}
      tags: [deviation]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BiasPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/deviation/runs/:
    get:
      operationId: deviation_runs
      summary: A resource's flagged runs in a month. An hour may be in several tiers' runs
      parameters:
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$', minLength: 1}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: resource
        schema: {type: string}
        required: true
      - in: query
        name: tenure
        schema: {type: integer}
      tags: [deviation]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/RunPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/disputes/:
    get:
      operationId: disputes
      summary: Disputes. Only staff can ask for those that await approval, or for an owner's
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: item
        schema: {type: integer}
      - in: query
        name: kind
        schema: {type: string}
      - in: query
        name: owner
        schema: {type: string}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: state
        schema:
          type: string
          enum: [submitted, under_review, information_requested, decided, escalated, withdrawn, closed, overdue, approval,
            all]
          minLength: 1
      tags: [disputes]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DisputePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/disputes/{id}/:
    get:
      operationId: dispute
      summary: One dispute, with its thread
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [disputes]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DisputeDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/disputes/{id}/attachments/{attachment_id}/:
    get:
      operationId: dispute_attachment
      summary: A file in its thread
      parameters:
      - in: path
        name: attachment_id
        schema: {type: integer}
        required: true
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [disputes]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/octet-stream:
              schema: {type: string, format: binary}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/disputes/{id}/letters/{decision_id}/:
    get:
      operationId: dispute_letter
      summary: A decision's letter
      parameters:
      - in: path
        name: decision_id
        schema: {type: integer}
        required: true
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [disputes]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/pdf:
              schema: {type: string, format: binary}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/drafts/:
    get:
      operationId: drafts
      summary: The lines that a month's review offers, for staff
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$', minLength: 1}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [drafts]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PendingPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/events/:
    get:
      operationId: events
      summary: Changes of the wind state, newest first
      parameters:
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: kind
        schema:
          type: string
          enum: [levels, limit, curtail, warning, differences]
          minLength: 1
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [events]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/EventPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/exports/:
    get:
      operationId: exports
      summary: Supporting-data downloads
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [exports]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ExportPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
    post:
      operationId: export_range
      summary: Ask for the supporting data of up to a year
      tags: [exports]
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ExportRange'}
        required: true
      security:
      - token: []
      - cookieAuth: []
      responses:
        '202':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Export'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/exports/{id}/:
    get:
      operationId: export
      summary: How far a download has got
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [exports]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Export'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/exports/{id}/file/:
    get:
      operationId: export_file
      summary: A finished download
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [exports]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/zip:
              schema: {type: string, format: binary}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/failure-rates/:
    get:
      operationId: failure_rates
      summary: Intertie failure rates
      parameters:
      - in: query
        name: by
        schema:
          type: string
          enum: [month, day, year]
          minLength: 1
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [failure-rates]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/FailureRatePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/imports/:
    get:
      operationId: imports
      summary: Each import that changed something, for staff and administrators. Telemetry is listed only on request
      parameters:
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: way
        schema:
          type: string
          enum: [upload, load, feed, other, telemetry]
          minLength: 1
      - in: query
        name: words
        schema: {type: string}
      tags: [imports]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ImportPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/{table}/:
    post:
      operationId: ingest
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of one table
      parameters:
      - in: query
        name: between
        schema:
          type: string
          enum: [hold]
          minLength: 1
      - in: query
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: node
        schema: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: series
        schema:
          type: string
          enum: [midc, lmp, ieso_rt, ieso_pd, ieso_bias]
          minLength: 1
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: stamp
        schema:
          type: string
          enum: [start, end]
          minLength: 1
      - in: path
        name: table
        schema:
          type: string
          enum: [acks, allocations, approvals, bills, conditions, demand, invoices, meter, offsets, orders, prices, profiles,
            reserves, resources, signals, supplemental, tags, targets, tariff, terminations, transactions, waivers]
        required: true
      - in: query
        name: tag
        schema: {type: string}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
          minLength: 1
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      - in: query
        name: year
        schema: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {type: object}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
          application/xml:
            schema: {type: string}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/acks/:
    post:
      operationId: ingest_acks
      summary: Store rows of acks
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/AcksRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/allocations/:
    post:
      operationId: ingest_allocations
      summary: Store rows of allocations
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/AllocationsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/approvals/:
    post:
      operationId: ingest_approvals
      summary: Store rows of approvals
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: tag
        schema: {type: string}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/ApprovalsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/bills/:
    post:
      operationId: ingest_bills
      summary: Store rows of bills
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/BillsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/conditions/:
    post:
      operationId: ingest_conditions
      summary: Store rows of conditions
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/ConditionsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/demand/:
    post:
      operationId: ingest_demand
      summary: Store rows of demand
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/DemandRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/invoices/:
    post:
      operationId: ingest_invoices
      summary: Store rows of invoices
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/InvoicesRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/meter/:
    post:
      operationId: ingest_meter
      summary: Store rows of meter
      parameters:
      - in: query
        name: between
        schema:
          type: string
          enum: [hold]
          minLength: 1
      - in: query
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: stamp
        schema:
          type: string
          enum: [start, end]
          minLength: 1
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
          minLength: 1
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/MeterRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
          application/xml:
            schema: {type: string}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/offsets/:
    post:
      operationId: ingest_offsets
      summary: Store rows of offsets
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/OffsetsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/orders/:
    post:
      operationId: ingest_orders
      summary: Store rows of orders
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/OrdersRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/prices/:
    post:
      operationId: ingest_prices
      summary: Store rows of prices
      parameters:
      - in: query
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: node
        schema: {type: string}
      - in: query
        name: series
        schema:
          type: string
          enum: [midc, lmp, ieso_rt, ieso_pd, ieso_bias]
          minLength: 1
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: stamp
        schema:
          type: string
          enum: [start, end]
          minLength: 1
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/PricesRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
          application/xml:
            schema: {type: string}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/profiles/:
    post:
      operationId: ingest_profiles
      summary: Store rows of profiles
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: tag
        schema: {type: string}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      - in: query
        name: year
        schema: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/ProfilesRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/reserves/:
    post:
      operationId: ingest_reserves
      summary: Store rows of reserves
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/ReservesRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/resources/:
    post:
      operationId: ingest_resources
      summary: Store rows of resources
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/ResourcesRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/signals/:
    post:
      operationId: ingest_signals
      summary: Store rows of signals
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/SignalsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/supplemental/:
    post:
      operationId: ingest_supplemental
      summary: Store rows of supplemental
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/SupplementalRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/tags/:
    post:
      operationId: ingest_tags
      summary: Store rows of tags
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/TagsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/targets/:
    post:
      operationId: ingest_targets
      summary: Store rows of targets
      parameters:
      - in: query
        name: between
        schema:
          type: string
          enum: [hold]
          minLength: 1
      - in: query
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: stamp
        schema:
          type: string
          enum: [start, end]
          minLength: 1
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
          minLength: 1
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/TargetsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/tariff/:
    post:
      operationId: ingest_tariff
      summary: Store rows of tariff
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/TariffRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/terminations/:
    post:
      operationId: ingest_terminations
      summary: Store rows of terminations
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/TerminationsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/transactions/:
    post:
      operationId: ingest_transactions
      summary: Store rows of transactions
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/TransactionsRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ingest/waivers/:
    post:
      operationId: ingest_waivers
      summary: Store rows of waivers
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
          minLength: 1
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
          minLength: 1
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
          minLength: 1
      - in: query
        name: map
        schema:
          type: array
          items: {type: string}
      - in: query
        name: missing
        schema:
          type: array
          items: {type: string}
      - in: query
        name: name
        schema:
          type: array
          items: {type: string}
      - in: query
        name: resource
        schema: {type: string}
      - in: query
        name: sheet
        schema: {type: string}
      - in: query
        name: simulated
        schema: {type: boolean}
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: where
        schema:
          type: array
          items: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/WaiversRow'}
          text/csv:
            schema: {type: string}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/vnd.ms-excel:
            schema: {type: string, format: binary}
          application/zip:
            schema: {type: string, format: binary}
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tally'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/invoices/:
    get:
      operationId: invoices
      summary: Each month's total against the stored charges, newest first
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [invoices]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/InvoicePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/invoices/{id}/:
    get:
      operationId: invoice
      summary: One month's total, with the search for what explains it
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [invoices]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AnsweredInvoice'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/ledger/:
    get:
      operationId: ledger
      summary: Every issued line, newest first, with the balance that it left its customer
      parameters:
      - in: query
        name: cause
        schema:
          type: string
          enum: [charge, correction, decision]
          minLength: 1
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: item
        schema: {type: integer}
      - in: query
        name: kind
        schema: {type: string}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [ledger]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/LedgerLinePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/mappings/:
    get:
      operationId: mappings
      summary: Saved mappings, for staff and administrators
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [mappings]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/MappingPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/notices/:
    get:
      operationId: notices
      summary: Force majeure claims, reliability penalties and alternative measures
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: kind
        schema:
          type: string
          enum: [force-majeure, penalties, measures]
          minLength: 1
      - in: query
        name: open
        schema: {type: boolean}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [notices]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/NoticePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/notices/deadlines/:
    get:
      operationId: deadlines
      summary: Their clocks that are running, soonest first
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [notices]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DeadlinePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/notices/documents/{id}/:
    get:
      operationId: notice_document
      summary: A file in a notice's thread
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [notices]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/octet-stream:
              schema: {type: string, format: binary}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/notices/penalties/:
    get:
      operationId: penalties
      summary: Reliability penalties, with the ids of each customer's share, for staff
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [notices]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/StaffPenaltyPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/offsets/:
    get:
      operationId: offsets
      summary: A month's congestion offsets, with the shares that you may see, in total and by day
      parameters:
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$', minLength: 1}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [offsets]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/OffsetPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/orders/:
    get:
      operationId: orders
      summary: Dispatch orders, newest first
      parameters:
      - in: query
        name: channel
        schema:
          type: string
          enum: [etag, phone, signal]
          minLength: 1
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: kind
        schema:
          type: string
          enum: [curtailment, limit, redispatch_up, redispatch_down, load_shed]
          minLength: 1
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: resource
        schema: {type: string}
      tags: [orders]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/OrderPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/plants/:
    get:
      operationId: plants
      summary: Each wind plant's targets and ACKs
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [plants]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PlantPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/plants/{name}/:
    get:
      operationId: plant
      summary: One resource, with any order that it must follow
      parameters:
      - in: path
        name: name
        schema: {type: string}
        required: true
      tags: [plants]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Plant'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/readings/:
    get:
      operationId: readings
      summary: One resource's readings or dispatch targets on a Pacific day
      parameters:
      - in: query
        name: day
        schema: {type: string, format: date}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: resource
        schema: {type: string}
        required: true
      - in: query
        name: source
        schema:
          type: string
          enum: [bpa, customer, targets]
          minLength: 1
      tags: [readings]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ReadingPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/replay/:
    get:
      operationId: replay
      summary: The area and each wind plant as they stood at a past instant, with that hour's events
      parameters:
      - in: query
        name: at
        schema: {type: string, format: date-time}
        required: true
      - in: query
        name: simulated
        schema: {type: boolean}
      tags: [replay]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Replay'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/reserves/:
    get:
      operationId: reserves
      summary: The samples of reserves in the clock hour of an instant
      parameters:
      - in: query
        name: at
        schema: {type: string, format: date-time}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: simulated
        schema: {type: boolean}
      tags: [reserves]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ReserveSamplePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/resources/:
    get:
      operationId: resources
      summary: Plants and loads
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: kind
        schema:
          type: string
          enum: [wind, generator, load]
          minLength: 1
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [resources]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ResourcePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/schema/:
    get:
      operationId: schema
      summary: This document
      tags: [schema]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema:
                type: object
                additionalProperties: {}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/settlements/:
    get:
      operationId: settlements
      summary: Deviation, offset and intertie charges
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: kind
        schema:
          type: string
          enum: [deviation, offset, intertie]
          minLength: 1
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: subject
        schema: {type: string}
      tags: [settlements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SettlementPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/settlements/{id}/:
    get:
      operationId: settlement
      summary: One of them, with its arithmetic
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [settlements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SettlementDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/settlements/{id}/supporting-data/:
    get:
      operationId: settlement_supporting_data
      summary: Its ZIP
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: version
        schema: {type: integer}
      tags: [settlements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/zip:
              schema: {type: string, format: binary}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/settlements/{id}/versions/:
    get:
      operationId: settlement_versions
      summary: Its versions, newest first
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [settlements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SettlementVersionPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/settlements/{id}/versions/{number}/:
    get:
      operationId: settlement_version
      summary: The same, as one version had it
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: path
        name: number
        schema: {type: integer}
        required: true
      tags: [settlements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SettlementDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/sources/:
    get:
      operationId: feed_scope
      summary: What a feed's token may post
      parameters:
      - in: query
        name: resource
        schema:
          type: array
          items: {type: string}
      tags: [sources]
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/FeedScope'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
    post:
      operationId: report_sources
      summary: Report how a collector's sources are doing
      tags: [sources]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {$ref: '#/components/schemas/SourceReport'}
        required: true
      security:
      - token: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Reported'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/statements/:
    get:
      operationId: statements
      summary: Statements, credits and debits
      parameters:
      - in: query
        name: customer
        schema: {type: string}
      - in: query
        name: form
        schema:
          type: string
          enum: [statement, credit, debit, restatement]
          minLength: 1
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$', minLength: 1}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [statements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/StatementPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/statements/{id}/:
    get:
      operationId: statement
      summary: One statement, with its lines, what was left off it, and later lines that adjust it
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [statements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/StatementDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/statements/{id}/file/:
    get:
      operationId: statement_file
      summary: It as a PDF, a workbook or a CSV
      parameters:
      - in: query
        name: format
        schema:
          type: string
          enum: [pdf, xlsx, csv]
          minLength: 1
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [statements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/pdf:
              schema: {type: string, format: binary}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema: {type: string, format: binary}
            text/csv:
              schema: {type: string, format: binary}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/statements/{id}/lines/{position}/:
    get:
      operationId: line
      summary: One line and, for a correction, what changed
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: path
        name: position
        schema: {type: integer}
        required: true
      tags: [statements]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/LineDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/tags/:
    get:
      operationId: tags
      summary: Tags
      parameters:
      - in: query
        name: changed
        schema: {type: boolean}
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: text
        schema: {type: string}
      tags: [tags]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TagPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/tags/{id}/:
    get:
      operationId: tag
      summary: A day's Base, FMM and ATF values
      parameters:
      - in: query
        name: day
        schema: {type: string, format: date}
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [tags]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TagDay'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/tariff/:
    get:
      operationId: tariff
      summary: Each parameter's dated values
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [tariff]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DatedValuePage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/transactions/:
    get:
      operationId: transactions
      summary: The steps of intertie transactions, by IESO's days
      parameters:
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: last
        schema: {type: string, format: date}
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [transactions]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TransactionPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/unissued-months/:
    get:
      operationId: unissued_months
      summary: The months that have charges on no statement, for staff
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      tags: [unissued-months]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/UnissuedMonthPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/uploads/:
    get:
      operationId: uploads
      summary: Uploaded files, for staff and administrators
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: state
        schema:
          type: string
          enum: [reading, refused, previewed, storing, waiting, stored, rejected, discarded]
          minLength: 1
      tags: [uploads]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/UploadPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/uploads/{id}/:
    get:
      operationId: upload
      summary: One of them, with what was understood
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [uploads]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/UploadDetail'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/uploads/{id}/file/:
    get:
      operationId: upload_file
      summary: Its original file
      parameters:
      - in: path
        name: id
        schema: {type: integer}
        required: true
      tags: [uploads]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/octet-stream:
              schema: {type: string, format: binary}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
  /api/v1/users/:
    get:
      operationId: users
      summary: Every account, for staff and administrators
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: role
        schema:
          type: string
          enum: [operator, analyst, staff, feed, admin]
          minLength: 1
      tags: [users]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/UserPage'}
          description: ''
        4XX:
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
        '503':
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
          description: ''
components:
  schemas:
    Account:
      type: object
      properties:
        id: {type: integer}
        username: {type: string}
        email: {type: string}
        role:
          type: string
          enum: [operator, analyst, staff, feed, admin]
        active: {type: boolean}
        customers:
          type: array
          items: {type: string}
        plants:
          type: array
          items: {type: string}
        token:
          oneOf:
          - {$ref: '#/components/schemas/Token'}
          - {type: 'null'}
      required: [active, customers, email, id, plants, role, token, username]
    AcksRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        time:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        level1:
          type: [boolean, 'null']
        level2:
          type: [boolean, 'null']
        limit:
          type: [boolean, 'null']
        inc_echo_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_echo_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        warning_status:
          type: [boolean, 'null']
        level1_status:
          type: [boolean, 'null']
        level2_status:
          type: [boolean, 'null']
      required: [resource, time]
    AdjustedLine:
      type: object
      properties:
        statement: {type: integer}
        line: {type: integer}
      required: [line, statement]
    AllocationsRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        inc_mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        dec_mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        group:
          type: [string, 'null']
          maxLength: 120
      required: [dec_mw, inc_mw, resource, start]
    AnsweredInvoice:
      type: object
      properties:
        id: {type: integer}
        customer: {type: string}
        resource:
          type: [string, 'null']
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        invoice:
          type: [string, 'null']
        invoice_date:
          type: [string, 'null']
          format: date
        entered_by: {type: string}
        billed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        recomputed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        reproduced: {type: boolean}
        explained_by:
          type: array
          items:
            type: array
            items:
              type: string
              enum: [no_higher_of, no_touch_needed, no_allowance, allowance_deducted, replacements_ignored, no_ocbr_exemption,
                no_response_time, five_minute_meter, rate_floor, waivers_ignored]
        answer: {type: string}
        missing:
          type: array
          items: {type: string}
        ask_for:
          type: array
          items: {$ref: '#/components/schemas/Stretch'}
        supporting_data:
          oneOf:
          - {$ref: '#/components/schemas/SuppliedAnswer'}
          - {type: 'null'}
      required: [answer, ask_for, billed, customer, difference, entered_by, explained_by, id, invoice, invoice_date, missing,
        month, recomputed, reproduced, resource, supporting_data]
    ApprovalsRow:
      type: object
      properties:
        tag_id: {type: string, maxLength: 120}
        request_id: {type: string, maxLength: 120}
        request: {type: string, maxLength: 120}
        action: {type: string, maxLength: 120}
        time:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        company:
          type: [string, 'null']
          maxLength: 120
      required: [action, request, request_id, tag_id, time]
    Attachment:
      type: object
      properties:
        id: {type: integer}
        name: {type: string}
        sha256: {type: string}
      required: [id, name, sha256]
    AuditEntry:
      type: object
      properties:
        id: {type: integer}
        who: {type: string}
        action: {type: string}
        subject: {type: string}
        link: {type: string}
        why: {type: string}
        before:
          type: object
          additionalProperties: {}
        after:
          type: object
          additionalProperties: {}
        at: {type: string, format: date-time}
      required: [action, after, at, before, id, link, subject, who, why]
    AuditEntryPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/AuditEntry'}
      required: [count, next, previous, results]
    Bias:
      type: object
      properties:
        customer: {type: string}
        tenure: {type: integer}
        name: {type: string}
        hours: {type: integer}
        days: {type: integer}
        mean_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        correlation: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        independent_days: {type: integer}
        t:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        chance: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        is_finding: {type: boolean}
      required: [chance, correlation, customer, days, hours, independent_days, is_finding, mean_mw, name, t, tenure]
    BiasPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Bias'}
      required: [count, next, previous, results]
    Bill:
      type: object
      properties:
        resource: {type: string}
        start: {type: string, format: date-time}
        reason: {type: string}
        invoice:
          type: [string, 'null']
        billed_kwh:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        billed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        recomputed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        recomputed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        differs: {type: boolean}
        entered_by:
          type: [string, 'null']
      required: [billed, billed_kwh, difference, differs, entered_by, invoice, reason, recomputed, recomputed_kwh, resource,
        start]
    BillPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        billed_total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        differences: {type: integer}
        month:
          type: [string, 'null']
          pattern: ^\d{4}-\d\d$
        updating: {type: boolean}
        results:
          type: array
          items: {$ref: '#/components/schemas/Bill'}
      required: [billed_total, count, difference, differences, month, next, previous, results, updating]
    BillsRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        kwh:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        charge:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        invoice:
          type: [string, 'null']
          maxLength: 120
        invoice_date:
          type: [string, 'null']
          format: date
      required: [charge, kwh, resource, start]
    Changes:
      type: object
      description: What differs from the versions that were billed. `more` is true if only some of it is listed.
      properties:
        inputs:
          type: array
          items: {$ref: '#/components/schemas/InputChange'}
        minutes:
          type: array
          items: {}
          maxItems: 0
        more: {type: boolean}
      required: [inputs, minutes, more]
    Charge:
      type: object
      properties:
        id: {type: integer}
        resource: {type: string}
        customer: {type: string}
        simulated: {type: boolean}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        missing_minutes: {type: integer}
        outcome: {type: string}
        provisional: {type: boolean}
        estimate: {type: boolean, description: 'True in a customer''s own copy, whose charges are never issued.'}
        open: {type: boolean}
        review: {type: boolean}
        version: {type: integer}
        working: {type: boolean, description: 'The charge is in progress, and its next result replaces this one.'}
        assessed_at: {type: string, format: date-time}
      required: [assessed, assessed_at, billed_kwh, charge, customer, estimate, id, missing_minutes, open, outcome, provisional,
        resource, review, simulated, start, stop, version, waived, working]
    ChargeDetail:
      type: object
      properties:
        id: {type: integer}
        resource: {type: string}
        customer: {type: string}
        simulated: {type: boolean}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        missing_minutes: {type: integer}
        outcome: {type: string}
        provisional: {type: boolean}
        estimate: {type: boolean, description: 'True in a customer''s own copy, whose charges are never issued.'}
        open: {type: boolean}
        review: {type: boolean}
        version: {type: integer}
        working: {type: boolean, description: 'The charge is in progress, and its next result replaces this one.'}
        assessed_at: {type: string, format: date-time}
        summary: {type: string}
        windows:
          type: array
          items: {$ref: '#/components/schemas/Window'}
        intervals:
          type: array
          items: {$ref: '#/components/schemas/Interval'}
        minutes:
          type: array
          items: {$ref: '#/components/schemas/Minute'}
        merged_into:
          type: [integer, 'null']
        updating: {type: boolean}
        is_current: {type: boolean}
        billed:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        own_meter:
          oneOf:
          - {$ref: '#/components/schemas/OwnMeter'}
          - {type: 'null'}
        tariff:
          type: array
          items: {$ref: '#/components/schemas/TariffValue'}
        worth: {$ref: '#/components/schemas/Worth'}
        rulings:
          type: array
          items: {$ref: '#/components/schemas/Ruling'}
        waivers:
          type: array
          items: {$ref: '#/components/schemas/Waiver'}
      required: [assessed, assessed_at, billed, billed_kwh, charge, customer, estimate, id, intervals, is_current, merged_into,
        minutes, missing_minutes, open, outcome, own_meter, provisional, resource, review, rulings, simulated, start, stop,
        summary, tariff, updating, version, waived, waivers, windows, working, worth]
    ChargePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        updating: {type: boolean}
        results:
          type: array
          items: {$ref: '#/components/schemas/Charge'}
      required: [count, next, previous, results, total, updating]
    ChargeVersion:
      type: object
      properties:
        id: {type: integer}
        resource: {type: string}
        customer: {type: string}
        simulated: {type: boolean}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        missing_minutes: {type: integer}
        outcome: {type: string}
        provisional: {type: boolean}
        estimate: {type: boolean, description: 'True in a customer''s own copy, whose charges are never issued.'}
        open: {type: boolean}
        review: {type: boolean}
        version: {type: integer}
        working: {type: boolean, description: 'The charge is in progress, and its next result replaces this one.'}
        assessed_at: {type: string, format: date-time}
        prompted_by:
          type: array
          items: {type: string}
      required: [assessed, assessed_at, billed_kwh, charge, customer, estimate, id, missing_minutes, open, outcome, prompted_by,
        provisional, resource, review, simulated, start, stop, version, waived, working]
    ChargeVersionPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/ChargeVersion'}
      required: [count, next, previous, results]
    Claim:
      type: object
      properties:
        charge: {type: integer}
        order_id: {type: string}
        event_at: {type: string, format: date-time}
        window_at: {type: string, format: date-time}
        deadline_at: {type: string, format: date-time}
        notified_at: {type: string, format: date-time}
        timely: {type: boolean}
        best_efforts:
          type: [boolean, 'null']
      required: [best_efforts, charge, deadline_at, event_at, notified_at, order_id, timely, window_at]
    ClaimDeadline:
      type: object
      properties:
        what: {type: string}
        due_date: {type: string, format: date}
        basis: {type: string}
      required: [basis, due_date, what]
    ConditionsRow:
      type: object
      properties:
        condition:
          type: string
          enum: [excess_baseload, generator_loss]
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
      required: [condition, start, stop]
    Contrast:
      type: object
      properties:
        what: {type: string}
        ours: {type: string}
        theirs: {type: string}
      required: [ours, theirs, what]
    Correction:
      type: object
      properties:
        table: {type: string}
        what: {type: string}
        start:
          type: [string, 'null']
          format: date-time
        stop:
          type: [string, 'null']
          format: date-time
        before: {$ref: '#/components/schemas/LoadedValue'}
        after: {$ref: '#/components/schemas/LoadedValue'}
      required: [after, before, start, stop, table, what]
    CorrectionPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Correction'}
      required: [count, next, previous, results]
    Cost:
      type: object
      properties:
        basis: {type: string}
        start_date: {type: string, format: date}
        due_date: {type: string, format: date}
        notice_date:
          type: [string, 'null']
          format: date
        days_late: {type: integer}
        share:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        penalty:
          oneOf:
          - {$ref: '#/components/schemas/Penalty'}
          - {type: 'null'}
      required: [basis, days_late, due_date, notice_date, penalty, share, start_date]
    Customer:
      type: object
      properties:
        id: {type: integer}
        customer: {type: string}
        simulated: {type: boolean}
      required: [customer, id, simulated]
    CustomerClaim:
      type: object
      properties:
        id: {type: integer}
        number: {type: string}
        kind:
          type: string
          enum: [data, dispute, force_majeure]
        state:
          type: string
          enum: [draft, sent, decided, escalated, recovered, closed, withdrawn]
        customer: {type: string}
        resource:
          type: [string, 'null']
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        charge_id:
          type: [integer, 'null']
        sent_date:
          type: [string, 'null']
          format: date
        reference:
          type: [string, 'null']
        claimed:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        recovered: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        deadlines:
          type: array
          items: {$ref: '#/components/schemas/ClaimDeadline'}
      required: [charge_id, claimed, customer, deadlines, id, kind, month, number, recovered, reference, resource, sent_date,
        state]
    CustomerClaimPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/CustomerClaim'}
      required: [count, next, previous, results]
    CustomerPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Customer'}
      required: [count, next, previous, results]
    DatedValue:
      type: object
      description: A value that has always applied has no start.
      properties:
        parameter: {type: string}
        start:
          type: [string, 'null']
          format: date-time
        value: {type: string}
        source: {type: string}
      required: [parameter, source, start, value]
    DatedValuePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/DatedValue'}
      required: [count, next, previous, results]
    Deadline:
      type: object
      properties:
        id: {type: integer}
        kind:
          type: string
          enum: [force-majeure, penalties, measures]
        customer: {type: string}
        what: {type: string}
        due_date: {type: string, format: date}
        overdue: {type: boolean}
        for_staff: {type: boolean}
      required: [customer, due_date, for_staff, id, kind, overdue, what]
    DeadlinePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Deadline'}
      required: [count, next, previous, results]
    Decision:
      type: object
      properties:
        id: {type: integer}
        outcome: {type: string}
        finding: {type: string}
        statement:
          type: [integer, 'null']
        relief: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [finding, id, outcome, relief, statement]
    DemandRow:
      type: object
      properties:
        customer: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        mwh:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
      required: [customer, mwh, start]
    DeviationDay:
      type: object
      properties:
        hours:
          type: array
          items: {$ref: '#/components/schemas/Hour'}
        warnings:
          type: array
          items: {type: string}
      required: [hours, warnings]
    DeviationMonth:
      type: object
      properties:
        customer: {type: string}
        tenure: {type: integer}
        hours: {type: integer}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        doubtful_hours: {type: integer}
        doubtful: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        resource: {type: string}
        warnings:
          type: array
          items: {type: string}
      required: [charge, customer, doubtful, doubtful_hours, forfeited, hours, resource, tenure, warnings]
    DeviationMonthPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        total: {$ref: '#/components/schemas/Sums'}
        updating: {type: boolean}
        results:
          type: array
          items: {$ref: '#/components/schemas/DeviationMonth'}
      required: [count, next, previous, results, total, updating]
    Dispute:
      type: object
      properties:
        id: {type: integer}
        number: {type: string}
        customer: {type: string}
        kind: {type: string}
        item: {type: integer}
        ground: {type: string}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        filed_at: {type: string, format: date-time}
        state: {type: string}
        outcome:
          type: [string, 'null']
        due_date:
          type: [string, 'null']
          format: date
      required: [amount, customer, due_date, filed_at, ground, id, item, kind, number, outcome, state]
    DisputeDetail:
      type: object
      properties:
        id: {type: integer}
        number: {type: string}
        customer: {type: string}
        kind: {type: string}
        item: {type: integer}
        ground: {type: string}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        filed_at: {type: string, format: date-time}
        state: {type: string}
        outcome:
          type: [string, 'null']
        due_date:
          type: [string, 'null']
          format: date
        statement: {type: integer}
        line: {type: integer}
        ground_text: {type: string}
        file_by:
          type: [string, 'null']
          format: date-time
        late: {type: boolean}
        owner:
          type: [string, 'null']
        unsettled:
          type: [string, 'null']
        parts:
          type: array
          items: {$ref: '#/components/schemas/DisputedPart'}
        thread:
          type: array
          items: {$ref: '#/components/schemas/DisputeEvent'}
      required: [amount, customer, due_date, file_by, filed_at, ground, ground_text, id, item, kind, late, line, number, outcome,
        owner, parts, state, statement, thread, unsettled]
    DisputeEvent:
      type: object
      properties:
        at: {type: string, format: date-time}
        by:
          type: [string, 'null']
        step: {type: string}
        internal: {type: boolean}
        text: {type: string}
        attachments:
          type: array
          items: {$ref: '#/components/schemas/Attachment'}
        decision:
          oneOf:
          - {$ref: '#/components/schemas/Decision'}
          - {type: 'null'}
      required: [at, attachments, by, decision, internal, step, text]
    DisputePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Dispute'}
      required: [count, next, previous, results]
    DisputedPart:
      type: object
      properties:
        key: {type: string}
        label: {type: string}
        billed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        stands: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        corrected: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [billed, corrected, key, label, stands]
    DraftLine:
      type: object
      properties:
        cause: {type: string}
        kind: {type: string}
        item: {type: integer}
        version:
          type: [integer, 'null']
        resource: {type: string}
        description: {type: string}
        start: {type: string, format: date-time}
        stop:
          type: [string, 'null']
          format: date-time
        adjusts:
          oneOf:
          - {$ref: '#/components/schemas/AdjustedLine'}
          - {type: 'null'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        note: {type: string}
        parts:
          type: array
          items: {$ref: '#/components/schemas/Part'}
      required: [adjusts, amount, cause, description, item, kind, note, parts, resource, start, stop, version]
    Error:
      type: object
      properties:
        detail: {type: string}
        problems:
          type: array
          items: {$ref: '#/components/schemas/Problem'}
      required: [detail, problems]
    Event:
      type: object
      properties:
        time: {type: string, format: date-time}
        state: {type: integer}
        state_name: {type: string}
        reason: {type: string}
        computed_state:
          type: [integer, 'null']
        announced: {type: boolean}
        simulated: {type: boolean}
      required: [announced, computed_state, reason, simulated, state, state_name, time]
    EventPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Event'}
      required: [count, next, previous, results]
    Export:
      type: object
      properties:
        id: {type: integer}
        title: {type: string}
        requested_at: {type: string, format: date-time}
        state: {type: string}
        percent: {type: integer}
        error:
          type: [string, 'null']
        notes:
          type: array
          items: {type: string}
        total:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        bytes:
          type: [integer, 'null']
        manifest_sha256:
          type: [string, 'null']
        file:
          type: [string, 'null']
      required: [bytes, error, file, id, manifest_sha256, notes, percent, requested_at, state, title, total]
    ExportPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Export'}
      required: [count, next, previous, results]
    ExportRange:
      type: object
      properties:
        first: {type: string, format: date}
        last: {type: string, format: date}
        customer: {type: string}
        resource: {type: string}
        kind: {type: string, description: 'deviation, offset or intertie. Without it, Failure to Comply.'}
      required: [first, last]
    FailedHour:
      type: object
      properties:
        start: {type: string, format: date-time}
        reason: {type: string}
        workings:
          type: array
          items: {type: string}
        transaction_id: {type: string}
        participant: {type: string}
        intertie: {type: string}
        direction: {type: string}
        failed_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        review: {type: boolean}
        provisional: {type: boolean}
      required: [charge, direction, failed_mwh, intertie, participant, provisional, reason, review, start, transaction_id,
        workings]
    FailureRate:
      type: object
      properties:
        period: {type: string, format: date}
        direction: {type: string}
        intertie: {type: string}
        predispatch_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        failed_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        percent: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [direction, failed_mwh, intertie, percent, period, predispatch_mwh]
    FailureRatePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/FailureRate'}
      required: [count, next, previous, results]
    FeedScope:
      type: object
      description: The tables that this token may post, and those of the named resources that it may post for.
      properties:
        tables:
          type: array
          items: {type: string}
        resources:
          type: array
          items: {$ref: '#/components/schemas/Postable'}
      required: [resources, tables]
    Finding:
      type: object
      properties:
        at: {type: string, format: date-time}
        waived: {type: boolean}
        reason: {type: string}
      required: [at, reason, waived]
    FlaggedHour:
      type: object
      properties:
        start: {type: string, format: date-time}
        reason: {type: string}
        workings:
          type: array
          items: {type: string}
        resource: {type: string}
        basis: {type: string}
        planned_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        atf_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        metered_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        deviation_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        tiers:
          type: array
          items: {type: integer}
        lmp:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        provisional: {type: boolean}
        flagged_under_both: {type: boolean}
      required: [atf_mwh, basis, charge, deviation_mwh, flagged_under_both, forfeited, lmp, metered_mwh, planned_mwh, provisional,
        rate, reason, resource, start, tiers, waived, workings]
    FtcChanges:
      type: object
      description: What differs from the versions that were billed. `more` is true if only some of it is listed.
      properties:
        inputs:
          type: array
          items: {$ref: '#/components/schemas/InputChange'}
        minutes:
          type: array
          items: {$ref: '#/components/schemas/MinuteChange'}
        more: {type: boolean}
      required: [inputs, minutes, more]
    Gap:
      type: object
      properties:
        of: {type: string, maxLength: 500}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
      required: [of, start, stop]
    Guidance:
      type: object
      properties:
        orders:
          type: array
          items: {type: string}
        instructions:
          type: array
          items: {$ref: '#/components/schemas/Instruction'}
        enforced_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        interval_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        estimate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        touch_owed: {type: boolean}
        exemption_lost_at:
          type: [string, 'null']
          format: date-time
        replacements:
          type: array
          items: {$ref: '#/components/schemas/Replacement'}
        charge_id:
          type: [integer, 'null']
        projection:
          oneOf:
          - {$ref: '#/components/schemas/Projection'}
          - {type: 'null'}
        savings:
          type: array
          items: {$ref: '#/components/schemas/Saving'}
      required: [charge_id, enforced_mw, estimate, exemption_lost_at, instructions, interval_kwh, orders, projection, replacements,
        savings, touch_owed]
    Hour:
      type: object
      properties:
        start: {type: string, format: date-time}
        basis: {type: string}
        unjudged:
          type: [string, 'null']
        planned_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        atf_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        metered_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        deviation_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        tiers:
          type: array
          items: {type: integer}
      required: [atf_mwh, basis, deviation_mwh, metered_mwh, planned_mwh, start, tiers, unjudged]
    Import:
      type: object
      properties:
        id: {type: integer}
        at: {type: string, format: date-time}
        source: {type: string}
        way:
          type: string
          enum: [upload, load, feed, other]
        tables:
          type: object
          additionalProperties: {type: string}
        upload:
          type: [integer, 'null']
        by:
          type: [string, 'null']
        why:
          type: [string, 'null']
        posts:
          type: [integer, 'null']
          description: If it is a span, how many posts it holds.
        until:
          type: [string, 'null']
          format: date-time
          description: If it is a span, when its last post came.
      required: [at, by, id, posts, source, tables, until, upload, way, why]
    ImportPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Import'}
      required: [count, next, previous, results]
    InputChange:
      type: object
      properties:
        what: {type: string}
        was: {type: string}
        became: {type: string}
      required: [became, was, what]
    Instruction:
      type: object
      properties:
        stay:
          type: string
          enum: [at_or_above, at_or_below]
        mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        start: {type: string, format: date-time}
        window_start:
          type: [string, 'null']
          format: date-time
        next_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        next_start:
          type: [string, 'null']
          format: date-time
      required: [mw, next_mw, next_start, start, stay, window_start]
    Interval:
      type: object
      properties:
        resource: {type: string}
        start: {type: string, format: date-time}
        reason: {type: string}
        minutes:
          type: array
          items: {type: integer}
        missing_minutes: {type: integer}
        kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        provisional: {type: boolean}
      required: [assessed, billed_kwh, charge, kwh, minutes, missing_minutes, provisional, rate, reason, resource, start,
        waived]
    Invoice:
      type: object
      properties:
        id: {type: integer}
        customer: {type: string}
        resource:
          type: [string, 'null']
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        invoice:
          type: [string, 'null']
        invoice_date:
          type: [string, 'null']
          format: date
        entered_by: {type: string}
        billed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        recomputed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [billed, customer, difference, entered_by, id, invoice, invoice_date, month, recomputed, resource]
    InvoicePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        updating: {type: boolean}
        results:
          type: array
          items: {$ref: '#/components/schemas/Invoice'}
      required: [count, next, previous, results, updating]
    InvoicesRow:
      type: object
      properties:
        customer: {type: string, maxLength: 120}
        month: {type: string, maxLength: 120}
        charge:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        resource:
          type: [string, 'null']
          maxLength: 120
        kwh:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        invoice:
          type: [string, 'null']
          maxLength: 120
        invoice_date:
          type: [string, 'null']
          format: date
      required: [charge, customer, month]
    IssuedLine:
      type: object
      properties:
        cause: {type: string}
        kind: {type: string}
        item: {type: integer}
        version:
          type: [integer, 'null']
        resource: {type: string}
        description: {type: string}
        start: {type: string, format: date-time}
        stop:
          type: [string, 'null']
          format: date-time
        adjusts:
          oneOf:
          - {$ref: '#/components/schemas/AdjustedLine'}
          - {type: 'null'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        note: {type: string}
        statement: {type: integer}
        number: {type: string}
        line: {type: integer}
        customer: {type: string}
        issued_at: {type: string, format: date-time}
      required: [adjusts, amount, cause, customer, description, issued_at, item, kind, line, note, number, resource, start,
        statement, stop, version]
    JudgedMinute:
      type: object
      properties:
        reading_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        level_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        floor_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        rule: {type: string}
      required: [floor_mw, kwh, level_mw, reading_mw, rule]
    LedgerLine:
      type: object
      properties:
        cause: {type: string}
        kind: {type: string}
        item: {type: integer}
        version:
          type: [integer, 'null']
        resource: {type: string}
        description: {type: string}
        start: {type: string, format: date-time}
        stop:
          type: [string, 'null']
          format: date-time
        adjusts:
          oneOf:
          - {$ref: '#/components/schemas/AdjustedLine'}
          - {type: 'null'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        note: {type: string}
        statement: {type: integer}
        number: {type: string}
        line: {type: integer}
        customer: {type: string}
        issued_at: {type: string, format: date-time}
        balance: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [adjusts, amount, balance, cause, customer, description, issued_at, item, kind, line, note, number, resource,
        start, statement, stop, version]
    LedgerLinePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        charges: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        corrections: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        decisions: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        unbalanced:
          type: array
          items: {type: string}
        results:
          type: array
          items: {$ref: '#/components/schemas/LedgerLine'}
      required: [charges, corrections, count, decisions, next, previous, results, total, unbalanced]
    LineDetail:
      type: object
      properties:
        cause: {type: string}
        kind: {type: string}
        item: {type: integer}
        version:
          type: [integer, 'null']
        resource: {type: string}
        description: {type: string}
        start: {type: string, format: date-time}
        stop:
          type: [string, 'null']
          format: date-time
        adjusts:
          oneOf:
          - {$ref: '#/components/schemas/AdjustedLine'}
          - {type: 'null'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        note: {type: string}
        statement: {type: integer}
        number: {type: string}
        line: {type: integer}
        customer: {type: string}
        issued_at: {type: string, format: date-time}
        parts:
          type: array
          items: {$ref: '#/components/schemas/Part'}
        changes:
          anyOf:
          - {$ref: '#/components/schemas/FtcChanges'}
          - {$ref: '#/components/schemas/SettlementChanges'}
          - {$ref: '#/components/schemas/Changes'}
          - {type: 'null'}
      required: [adjusts, amount, cause, changes, customer, description, issued_at, item, kind, line, note, number, parts,
        resource, start, statement, stop, version]
    LoadedValue:
      type: object
      properties:
        value: {type: string}
        loaded_at: {type: string, format: date-time}
        source:
          type: [string, 'null']
      required: [loaded_at, source, value]
    Mapping:
      type: object
      properties:
        id: {type: integer}
        name: {type: string}
        settings:
          type: object
          additionalProperties: {type: string}
      required: [id, name, settings]
    MappingPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Mapping'}
      required: [count, next, previous, results]
    MeterRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        seconds:
          type: [integer, 'null']
          minimum: 1
        source:
          type: [string, 'null']
          enum: [bpa, customer, null]
      required: [mw, resource, start]
    Minute:
      type: object
      properties:
        resource: {type: string}
        start: {type: string, format: date-time}
        reason: {type: string}
        reading_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        level_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        floor_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        excess_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        deficit_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        missing: {type: boolean}
        touch: {type: boolean}
        order_id:
          type: [string, 'null']
        rule: {type: string}
        section: {type: string}
      required: [deficit_kwh, excess_kwh, floor_mw, level_mw, missing, order_id, reading_mw, reason, resource, rule, section,
        start, touch]
    MinuteChange:
      type: object
      properties:
        start: {type: string, format: date-time}
        was: {$ref: '#/components/schemas/JudgedMinute'}
        became: {$ref: '#/components/schemas/JudgedMinute'}
      required: [became, start, was]
    Notice:
      type: object
      properties:
        id: {type: integer}
        kind:
          type: string
          enum: [force-majeure, penalties, measures]
        customer: {type: string}
        about: {type: string}
        status: {type: string}
        open: {type: boolean}
        amount:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        claim:
          oneOf:
          - {$ref: '#/components/schemas/Claim'}
          - {type: 'null'}
        cost:
          oneOf:
          - {$ref: '#/components/schemas/Cost'}
          - {type: 'null'}
        thread:
          type: array
          items: {$ref: '#/components/schemas/NoticeEntry'}
      required: [about, amount, claim, cost, customer, id, kind, open, status, thread]
    NoticeEntry:
      type: object
      properties:
        at: {type: string, format: date-time}
        title: {type: string}
        text: {type: string}
        documents:
          type: array
          items: {$ref: '#/components/schemas/Attachment'}
      required: [at, documents, text, title]
    NoticePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
      required: [count, next, previous, results]
    Offset:
      type: object
      properties:
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        simulated: {type: boolean}
        shares:
          type: array
          items: {$ref: '#/components/schemas/Share'}
      required: [amount, shares, simulated, start, stop]
    OffsetDay:
      type: object
      properties:
        day: {type: string, format: date}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [amount, day]
    OffsetPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        days:
          type: array
          items: {$ref: '#/components/schemas/OffsetDay'}
        updating: {type: boolean}
        results:
          type: array
          items: {$ref: '#/components/schemas/Offset'}
      required: [count, days, next, previous, results, total, updating]
    OffsetsRow:
      type: object
      properties:
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        amount:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
      required: [amount, start, stop]
    Order:
      type: object
      properties:
        order_id: {type: string}
        resource: {type: string}
        kind: {type: string}
        channel: {type: string}
        cause: {type: string}
        tag_id: {type: string}
        issuer: {type: string}
        issued_at: {type: string, format: date-time}
        approved_at:
          type: [string, 'null']
          format: date-time
        steps:
          type: array
          items: {$ref: '#/components/schemas/OrderStep'}
      required: [approved_at, cause, channel, issued_at, issuer, kind, order_id, resource, steps, tag_id]
    OrderPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Order'}
      required: [count, next, previous, results]
    OrderStep:
      type: object
      properties:
        start: {type: string, format: date-time}
        stop:
          type: [string, 'null']
          format: date-time
        mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [mw, start, stop]
    OrdersRow:
      type: object
      properties:
        order_id: {type: string, maxLength: 120}
        resource: {type: string, maxLength: 120}
        kind:
          type: string
          enum: [curtailment, limit, redispatch_up, redispatch_down, load_shed]
        channel:
          type: string
          enum: [etag, phone, signal]
        issued_at:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: [string, 'null']
          examples: ['2025-06-10T13:20:00-07:00']
        mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        cause:
          type: [string, 'null']
          enum: [ocbr, omp, congestion, other, null]
        approved_at:
          type: [string, 'null']
          examples: ['2025-06-10T13:20:00-07:00']
        tag_id:
          type: [string, 'null']
          maxLength: 120
        issuer:
          type: [string, 'null']
          maxLength: 120
        approval_assumed:
          type: [boolean, 'null']
      required: [channel, issued_at, kind, mw, order_id, resource, start]
    Outlook:
      type: object
      properties:
        time:
          type: [string, 'null']
          format: date-time
        known_from:
          type: string
          enum: [reserves, signals, estimate]
        stale: {type: boolean}
        simulated: {type: boolean}
        state:
          type: [integer, 'null']
        state_name:
          type: [string, 'null']
        since:
          type: [string, 'null']
          format: date-time
        total_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        balancing_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        percent:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        inc_max_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_max_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        next_change:
          type: [string, 'null']
          format: date-time
        outlook:
          type: array
          items: {type: string}
      required: [balancing_mw, dec_max_mw, inc_max_mw, known_from, next_change, outlook, percent, simulated, since, stale,
        state, state_name, time, total_mw]
    OwnMeter:
      type: object
      properties:
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        minutes: {type: integer}
        of: {type: integer}
      required: [charge, minutes, of]
    Part:
      type: object
      properties:
        start: {type: string, format: date-time}
        label: {type: string}
        kwh:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        rate:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        before:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        after:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        detail: {type: string}
      required: [after, amount, before, detail, kwh, label, rate, start]
    Penalty:
      type: object
      properties:
        standard: {type: string}
        authority: {type: string}
        alleged_date:
          type: [string, 'null']
          format: date
        findings_date:
          type: [string, 'null']
          format: date
        proposed:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        amount:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        reported_date: {type: string, format: date}
      required: [alleged_date, amount, authority, findings_date, proposed, reported_date, standard]
    Pending:
      type: object
      properties:
        customer: {type: string}
        customer_id: {type: integer}
        kind: {type: string}
        item: {type: integer}
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        provisional:
          type: [string, 'null']
        blocked:
          type: [string, 'null']
        lines:
          type: array
          items: {$ref: '#/components/schemas/DraftLine'}
      required: [amount, blocked, customer, customer_id, item, kind, lines, month, provisional]
    PendingDetail:
      type: object
      properties:
        customer: {type: string}
        customer_id: {type: integer}
        kind: {type: string}
        item: {type: integer}
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        provisional:
          type: [string, 'null']
        blocked:
          type: [string, 'null']
        lines:
          type: array
          items: {$ref: '#/components/schemas/DraftLine'}
        changes:
          anyOf:
          - {$ref: '#/components/schemas/FtcChanges'}
          - {$ref: '#/components/schemas/SettlementChanges'}
          - {$ref: '#/components/schemas/Changes'}
          - {type: 'null'}
      required: [amount, blocked, changes, customer, customer_id, item, kind, lines, month, provisional]
    PendingPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        results:
          type: array
          items: {$ref: '#/components/schemas/Pending'}
      required: [count, next, previous, results, total]
    Plant:
      type: object
      properties:
        resource: {type: string}
        customer: {type: string}
        simulated: {type: boolean}
        time: {type: string, format: date-time}
        stale: {type: boolean}
        link: {type: string}
        group:
          type: [string, 'null']
        generation_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        generation_time:
          type: [string, 'null']
          format: date-time
        schedule_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        inc_allocation_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_allocation_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        inc_target_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_target_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_share_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        target_unknown_from:
          type: [string, 'null']
          format: date-time
        missing:
          type: array
          items: {type: string}
        penalties_so_far:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        inc_frozen_at:
          type: [string, 'null']
          format: date-time
        expected_cuts_mw:
          type: object
          additionalProperties: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        echo_mismatches:
          type: array
          items: {type: string}
        signals_time:
          type: [string, 'null']
          format: date-time
        signal_differences:
          type: array
          items: {$ref: '#/components/schemas/SignalDifference'}
        order:
          oneOf:
          - {$ref: '#/components/schemas/Guidance'}
          - {type: 'null'}
        warning_outlook:
          oneOf:
          - {$ref: '#/components/schemas/Warning'}
          - {type: 'null'}
        group_inc_target_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        group_dec_target_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        level1_ack:
          type: [string, 'null']
        level1_ack_time:
          type: [string, 'null']
          format: date-time
        level2_ack:
          type: [string, 'null']
        level2_ack_time:
          type: [string, 'null']
          format: date-time
        points_sent:
          type: object
          additionalProperties: {}
      required: [customer, dec_allocation_mw, dec_share_mw, dec_target_mw, echo_mismatches, expected_cuts_mw, generation_mw,
        generation_time, group, group_dec_target_mw, group_inc_target_mw, inc_allocation_mw, inc_frozen_at, inc_target_mw,
        level1_ack, level1_ack_time, level2_ack, level2_ack_time, link, missing, order, penalties_so_far, points_sent, resource,
        schedule_mw, signal_differences, signals_time, simulated, stale, target_unknown_from, time, warning_outlook]
    PlantPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Plant'}
      required: [count, next, previous, results]
    Postable:
      type: object
      properties:
        resource: {type: string}
        link: {type: string}
        capacity_kw:
          type: [integer, 'null']
      required: [capacity_kw, link, resource]
    Preview:
      type: object
      properties:
        notices:
          type: array
          items: {type: string}
        correction_count: {type: integer}
        charge_count: {type: integer}
        tables:
          type: array
          items: {$ref: '#/components/schemas/PreviewTable'}
        series:
          type: array
          items: {$ref: '#/components/schemas/PreviewSeries'}
        corrections:
          type: array
          items: {$ref: '#/components/schemas/PreviewCorrection'}
        charges:
          type: array
          items: {$ref: '#/components/schemas/PreviewCharge'}
        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [charge_count, charges, correction_count, corrections, difference, notices, series, tables]
    PreviewCharge:
      type: object
      properties:
        title: {type: string}
        issued: {type: boolean}
        before: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        after: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [after, before, issued, title]
    PreviewCorrection:
      type: object
      properties:
        what: {type: string}
        before: {type: string}
        after: {type: string}
      required: [after, before, what]
    PreviewSeries:
      type: object
      properties:
        label: {type: string}
        values: {type: integer}
        range: {type: string}
        gaps:
          type: [string, 'null']
        beyond:
          type: [string, 'null']
      required: [beyond, gaps, label, range, values]
    PreviewTable:
      type: object
      properties:
        name: {type: string}
        rows: {type: integer}
        added: {type: integer}
        corrected: {type: integer}
        unchanged: {type: integer}
        zone: {type: string}
        unit:
          type: [string, 'null']
        range:
          type: [string, 'null']
        columns:
          type: object
          additionalProperties: {type: string}
      required: [added, columns, corrected, name, range, rows, unchanged, unit, zone]
    PricesRow:
      type: object
      properties:
        series:
          type: string
          enum: [midc, lmp, ieso_rt, ieso_pd, ieso_bias]
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        price:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        seconds:
          type: [integer, 'null']
          minimum: 1
      required: [price, series, start]
    Problem:
      type: object
      properties:
        file: {type: string}
        cause: {type: string}
        row:
          type: [integer, 'null']
        column:
          type: [string, 'null']
      required: [cause, column, file, row]
    ProfilesRow:
      type: object
      properties:
        tag_id: {type: string, maxLength: 120}
        resource: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        market_mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        approved_at:
          type: [string, 'null']
          examples: ['2025-06-10T13:20:00-07:00']
        reason:
          type: [string, 'null']
          maxLength: 1000
        cause:
          type: [string, 'null']
          enum: [ocbr, omp, congestion, other, null]
      required: [market_mw, mw, resource, start, stop, tag_id]
    Projection:
      type: object
      properties:
        sentence: {type: string}
        stay:
          type: string
          enum: [at_or_above, at_or_below]
        level_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        gap_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        deadline:
          type: [string, 'null']
          format: date-time
        needed_mw_per_minute:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        pace_mw_per_minute:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        method:
          type: string
          enum: [pace, stays_as_it_is]
        on_course: {type: boolean}
        miss_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        reached_at:
          type: [string, 'null']
          format: date-time
        interval_start: {type: string, format: date-time}
        interval_charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        at_stake: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        until: {type: string, format: date-time}
      required: [at_stake, deadline, gap_mw, interval_charge, interval_start, level_mw, method, miss_mw, needed_mw_per_minute,
        on_course, pace_mw_per_minute, reached_at, sentence, stay, until]
    Reading:
      type: object
      properties:
        start: {type: string, format: date-time}
        seconds: {type: integer}
        mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        known_at: {type: string, format: date-time}
        import_id: {type: integer}
      required: [import_id, known_at, mw, seconds, start]
    ReadingPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Reading'}
      required: [count, next, previous, results]
    Refusal:
      type: object
      properties:
        at: {type: string, format: date-time}
        cause: {type: string, maxLength: 500}
      required: [at, cause]
    Replacement:
      type: object
      properties:
        code: {type: string}
        mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        terminate_before: {type: string, format: date-time}
      required: [code, mw, terminate_before]
    Replay:
      type: object
      properties:
        at: {type: string, format: date-time}
        area: {$ref: '#/components/schemas/Outlook'}
        plants:
          type: array
          items: {$ref: '#/components/schemas/Plant'}
        events:
          type: array
          items: {$ref: '#/components/schemas/Event'}
      required: [area, at, events, plants]
    Reported:
      type: object
      properties:
        sources: {type: integer}
      required: [sources]
    ReserveSample:
      type: object
      properties:
        time: {type: string, format: date-time}
        total_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        balancing_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        inc_max_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        dec_max_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [balancing_mw, dec_max_mw, inc_max_mw, time, total_mw]
    ReserveSamplePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        simulated: {type: boolean}
        results:
          type: array
          items: {$ref: '#/components/schemas/ReserveSample'}
      required: [count, next, previous, results, simulated]
    ReservesRow:
      type: object
      properties:
        time:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        balancing_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        inc_max_mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        dec_max_mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        total_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        state:
          type: [integer, 'null']
          maximum: 5
          minimum: -3
      required: [balancing_mw, dec_max_mw, inc_max_mw, time]
    Resource:
      type: object
      properties:
        resource: {type: string}
        customer: {type: string}
        kind: {type: string}
        link:
          type: [string, 'null']
        group:
          type: [string, 'null']
        capacity_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        inc_allocation_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_allocation_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        held_from:
          type: [string, 'null']
          format: date-time
        held_until:
          type: [string, 'null']
          format: date-time
        simulated: {type: boolean}
      required: [capacity_mw, customer, dec_allocation_mw, group, held_from, held_until, inc_allocation_mw, kind, link, resource,
        simulated]
    ResourcePage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Resource'}
      required: [count, next, previous, results]
    ResourcesRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        customer: {type: string, maxLength: 120}
        kind:
          type: string
          enum: [wind, generator, load]
        capacity_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        link:
          type: [string, 'null']
          enum: [iccp, geniccp, d20, betac, web, null]
        inc_allocation_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_allocation_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        group:
          type: [string, 'null']
          maxLength: 120
      required: [customer, kind, resource]
    Ruling:
      type: object
      properties:
        key: {type: string}
        section: {type: string}
        text: {type: string}
      required: [key, section, text]
    Run:
      type: object
      properties:
        customer: {type: string}
        tenure: {type: integer}
        hours: {type: integer}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        doubtful_hours: {type: integer}
        doubtful: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        tier: {type: integer}
        positive: {type: boolean}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
      required: [charge, customer, doubtful, doubtful_hours, forfeited, hours, positive, start, stop, tenure, tier]
    RunPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Run'}
      required: [count, next, previous, results]
    Saving:
      type: object
      properties:
        code: {type: string}
        step:
          type: string
          enum: [termination, replacement]
        mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        start: {type: string, format: date-time}
        submit_before: {type: string, format: date-time}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        until: {type: string, format: date-time}
      required: [amount, code, mw, start, step, submit_before, until]
    SetApart:
      type: object
      properties:
        description: {type: string}
        start: {type: string, format: date-time}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        why: {type: string}
      required: [amount, description, start, why]
    Settlement:
      type: object
      properties:
        id: {type: integer}
        kind: {type: string}
        customer: {type: string}
        simulated: {type: boolean}
        subject: {type: string}
        title: {type: string}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        provisional:
          type: [string, 'null']
        blocked:
          type: [string, 'null']
        review:
          type: [string, 'null']
        version: {type: integer}
        assessed_at: {type: string, format: date-time}
        estimate: {type: boolean, description: 'True in a customer''s own copy, whose charges are never issued.'}
      required: [amount, assessed_at, blocked, customer, estimate, id, kind, provisional, review, simulated, start, stop,
        subject, title, version]
    SettlementChanges:
      type: object
      description: What differs from the versions that were billed. `more` is true if only some of it is listed.
      properties:
        inputs:
          type: array
          items: {$ref: '#/components/schemas/InputChange'}
        minutes:
          type: array
          items: {}
          maxItems: 0
        more: {type: boolean}
      required: [inputs, minutes, more]
    SettlementDetail:
      type: object
      properties:
        id: {type: integer}
        kind: {type: string}
        customer: {type: string}
        simulated: {type: boolean}
        subject: {type: string}
        title: {type: string}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        provisional:
          type: [string, 'null']
        blocked:
          type: [string, 'null']
        review:
          type: [string, 'null']
        version: {type: integer}
        assessed_at: {type: string, format: date-time}
        estimate: {type: boolean, description: 'True in a customer''s own copy, whose charges are never issued.'}
        is_current: {type: boolean}
        rows:
          type: array
          items:
            anyOf:
            - {$ref: '#/components/schemas/FlaggedHour'}
            - {$ref: '#/components/schemas/WorkedShare'}
            - {$ref: '#/components/schemas/FailedHour'}
        tariff:
          type: array
          items: {$ref: '#/components/schemas/TariffValue'}
        findings:
          type: array
          items: {$ref: '#/components/schemas/Finding'}
        unreviewed:
          type: array
          items: {type: string, format: date-time}
      required: [amount, assessed_at, blocked, customer, estimate, findings, id, is_current, kind, provisional, review, rows,
        simulated, start, stop, subject, tariff, title, unreviewed, version]
    SettlementPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        updating: {type: boolean}
        results:
          type: array
          items: {$ref: '#/components/schemas/Settlement'}
      required: [count, next, previous, results, total, updating]
    SettlementVersion:
      type: object
      properties:
        id: {type: integer}
        kind: {type: string}
        customer: {type: string}
        simulated: {type: boolean}
        subject: {type: string}
        title: {type: string}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        provisional:
          type: [string, 'null']
        blocked:
          type: [string, 'null']
        review:
          type: [string, 'null']
        version: {type: integer}
        assessed_at: {type: string, format: date-time}
        estimate: {type: boolean, description: 'True in a customer''s own copy, whose charges are never issued.'}
        prompted_by:
          type: array
          items: {type: string}
      required: [amount, assessed_at, blocked, customer, estimate, id, kind, prompted_by, provisional, review, simulated,
        start, stop, subject, title, version]
    SettlementVersionPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/SettlementVersion'}
      required: [count, next, previous, results]
    Share:
      type: object
      properties:
        id: {type: integer}
        customer: {type: string}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [amount, customer, id]
    SignalDifference:
      type: object
      properties:
        point: {type: string}
        sent_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        computed_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [computed_mw, point, sent_mw]
    SignalsRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        time:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        state:
          type: [integer, 'null']
          maximum: 5
          minimum: -3
        inc_target_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_target_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        inc_allocation_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        dec_allocation_mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        warning:
          type: [boolean, 'null']
        level1:
          type: [boolean, 'null']
        level2:
          type: [boolean, 'null']
        limit:
          type: [boolean, 'null']
      required: [resource, time]
    SourceReport:
      type: object
      description: How one of a collector's sources is doing.
      properties:
        name: {type: string, maxLength: 120}
        kind: {type: string, maxLength: 16}
        tables:
          type: array
          items:
            enum: [resources, tags, terminations, profiles, approvals, orders, meter, targets, prices, tariff, waivers, bills,
              invoices, offsets, demand, transactions, conditions, reserves, allocations, supplemental, acks, signals]
            type: string
            description: '* `resources` - resources

              * `tags` - tags

              * `terminations` - terminations

              * `profiles` - profiles

              * `approvals` - approvals

              * `orders` - orders

              * `meter` - meter

              * `targets` - targets

              * `prices` - prices

              * `tariff` - tariff

              * `waivers` - waivers

              * `bills` - bills

              * `invoices` - invoices

              * `offsets` - offsets

              * `demand` - demand

              * `transactions` - transactions

              * `conditions` - conditions

              * `reserves` - reserves

              * `allocations` - allocations

              * `supplemental` - supplemental

              * `acks` - acks

              * `signals` - signals'
            x-spec-enum-id: 760510e076f7e871
          maxItems: 22
        pace_seconds: {type: integer, maximum: 2147483647, minimum: 0, description: 'The time between deliveries, by its nature.'}
        heard_at:
          type: [string, 'null']
          format: date-time
          description: When it last gave new data.
        last_at:
          type: [string, 'null']
          format: date-time
          description: The time of its newest value.
        last_value: {type: string, maxLength: 500}
        lag_seconds:
          type: [integer, 'null']
          maximum: 2147483647
          minimum: 0
          description: Its newest row's age when stored.
        waiting: {type: integer, maximum: 2147483647, minimum: 0, description: Rows in the spool.}
        set_aside: {type: integer, maximum: 2147483647, minimum: 0, description: Rows that the portal refused.}
        faults:
          type: array
          items: {type: string, maxLength: 500}
          maxItems: 20
        gaps:
          type: array
          items: {$ref: '#/components/schemas/Gap'}
          maxItems: 20
        refusals:
          type: array
          items: {$ref: '#/components/schemas/Refusal'}
          maxItems: 20
      required: [faults, gaps, heard_at, kind, lag_seconds, last_at, last_value, name, pace_seconds, refusals, set_aside,
        tables, waiting]
    StaffPenalty:
      type: object
      properties:
        standard: {type: string}
        authority: {type: string}
        alleged_date:
          type: [string, 'null']
          format: date
        findings_date:
          type: [string, 'null']
          format: date
        proposed:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        amount:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        reported_date: {type: string, format: date}
        id: {type: integer}
        findings: {type: string}
        costs:
          type: array
          items: {type: integer}
      required: [alleged_date, amount, authority, costs, findings, findings_date, id, proposed, reported_date, standard]
    StaffPenaltyPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/StaffPenalty'}
      required: [count, next, previous, results]
    Statement:
      type: object
      properties:
        id: {type: integer}
        number: {type: string}
        form: {type: string}
        customer: {type: string}
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        issued_at: {type: string, format: date-time}
        issued_by: {type: string}
        simulated: {type: boolean}
        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        note: {type: string}
      required: [customer, form, id, issued_at, issued_by, month, note, number, simulated, total]
    StatementDetail:
      type: object
      properties:
        id: {type: integer}
        number: {type: string}
        form: {type: string}
        customer: {type: string}
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        issued_at: {type: string, format: date-time}
        issued_by: {type: string}
        simulated: {type: boolean}
        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        note: {type: string}
        lines:
          type: array
          items: {$ref: '#/components/schemas/StatementLine'}
        set_apart:
          type: array
          items: {$ref: '#/components/schemas/SetApart'}
        later:
          type: array
          items: {$ref: '#/components/schemas/IssuedLine'}
      required: [customer, form, id, issued_at, issued_by, later, lines, month, note, number, set_apart, simulated, total]
    StatementLine:
      type: object
      properties:
        cause: {type: string}
        kind: {type: string}
        item: {type: integer}
        version:
          type: [integer, 'null']
        resource: {type: string}
        description: {type: string}
        start: {type: string, format: date-time}
        stop:
          type: [string, 'null']
          format: date-time
        adjusts:
          oneOf:
          - {$ref: '#/components/schemas/AdjustedLine'}
          - {type: 'null'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        note: {type: string}
        parts:
          type: array
          items: {$ref: '#/components/schemas/Part'}
        line: {type: integer}
      required: [adjusts, amount, cause, description, item, kind, line, note, parts, resource, start, stop, version]
    StatementPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Statement'}
      required: [count, next, previous, results]
    Stretch:
      type: object
      properties:
        resource: {type: string}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
      required: [resource, start, stop]
    Sums:
      type: object
      properties:
        hours: {type: integer}
        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        doubtful_hours: {type: integer}
        doubtful: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [charge, doubtful, doubtful_hours, forfeited, hours]
    SupplementalRow:
      type: object
      properties:
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        direction:
          type: string
          enum: [inc, dec]
        mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        resource:
          type: [string, 'null']
          maxLength: 120
        group:
          type: [string, 'null']
          maxLength: 120
      required: [direction, mw, start, stop]
    SuppliedAnswer:
      type: object
      properties:
        recomputed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        reproduced: {type: boolean}
        explained_by:
          type: array
          items:
            type: array
            items:
              type: string
              enum: [no_higher_of, no_touch_needed, no_allowance, allowance_deducted, replacements_ignored, no_ocbr_exemption,
                no_response_time, five_minute_meter, rate_floor, waivers_ignored]
        answer: {type: string}
        missing:
          type: array
          items: {type: string}
        ask_for:
          type: array
          items: {$ref: '#/components/schemas/Stretch'}
        differences:
          type: array
          items: {$ref: '#/components/schemas/SuppliedDifference'}
      required: [answer, ask_for, difference, differences, explained_by, missing, recomputed, reproduced]
    SuppliedDifference:
      type: object
      properties:
        resource: {type: string}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        kind: {type: string}
        worth: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        contrasts:
          type: array
          items: {$ref: '#/components/schemas/Contrast'}
      required: [contrasts, kind, resource, start, stop, worth]
    Tag:
      type: object
      properties:
        id: {type: integer}
        tag_id: {type: string}
        resource: {type: string}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
      required: [id, resource, start, stop, tag_id]
    TagDay:
      type: object
      properties:
        id: {type: integer}
        tag_id: {type: string}
        resource: {type: string}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        day: {type: string, format: date}
        intervals:
          type: array
          items: {$ref: '#/components/schemas/TagInterval'}
        steps:
          type: array
          items: {$ref: '#/components/schemas/TagStep'}
        curtailments:
          type: array
          items: {type: string}
        termination:
          oneOf:
          - {$ref: '#/components/schemas/Termination'}
          - {type: 'null'}
      required: [curtailments, day, id, intervals, resource, start, steps, stop, tag_id, termination]
    TagInterval:
      type: object
      properties:
        tag_id: {type: string}
        start: {type: string, format: date-time}
        base_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        base_set_by:
          type: array
          items: {type: string}
        base_as_of: {type: string, format: date-time}
        fmm_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        fmm_set_by:
          type: array
          items: {type: string}
        fmm_as_of: {type: string, format: date-time}
        atf_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        atf_set_by:
          type: array
          items: {type: string}
      required: [atf_mw, atf_set_by, base_as_of, base_mw, base_set_by, fmm_as_of, fmm_mw, fmm_set_by, start, tag_id]
    TagPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Tag'}
      required: [count, next, previous, results]
    TagStep:
      type: object
      properties:
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        submitted_at:
          type: [string, 'null']
          format: date-time
        decided_at:
          type: [string, 'null']
          format: date-time
        mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        status: {type: string}
        reason: {type: string}
      required: [decided_at, mw, reason, start, status, stop, submitted_at]
    TagsRow:
      type: object
      properties:
        tag_id: {type: string, maxLength: 120}
        resource: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        reason:
          type: [string, 'null']
          maxLength: 1000
        submitted_at:
          type: [string, 'null']
          examples: ['2025-06-10T13:20:00-07:00']
        status:
          type: [string, 'null']
          enum: [approved, pending, denied, withdrawn, null]
        decided_at:
          type: [string, 'null']
          examples: ['2025-06-10T13:20:00-07:00']
      required: [mw, resource, start, stop, tag_id]
    Tally:
      type: object
      properties:
        added: {type: integer}
        corrected: {type: integer}
        unchanged: {type: integer}
        notices:
          type: array
          items: {type: string}
      required: [added, corrected, notices, unchanged]
    TargetsRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        mw:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        seconds:
          type: [integer, 'null']
          minimum: 1
      required: [mw, resource, start]
    TariffRow:
      type: object
      properties:
        parameter:
          type: string
          enum: [rate_floor, index_multiple, index_series, allowance_kwh, response_minutes, termination_lead_minutes, ocbr_exempt,
            omp_limits_count, warning_percent, level1_percent, level2_percent, hold_seconds, level_minutes, inc_blackout_minute,
            dec_blackout_minute, curtail_end_minute, sample_gap_minutes, curtail_cuts_tags, base_lead_minutes, fmm_lead_seconds,
            fmm_half_hour_lead_seconds, deviation_thresholds, tier1_percent, tier1_mw, tier1_hours, tier2_percent, tier2_mw,
            tier2_hours, tier3_percent, tier3_mw, tier3_hours, tier4_percent, tier4_mw, tier4_hours, deviation_rate_floor,
            deviation_lmp_multiple, in_eim, first_heavy_hour, last_heavy_hour, export_bias, disagreement_business_days]
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        value:
          type: [number, string]
        source:
          type: [string, 'null']
          maxLength: 1000
      required: [parameter, start, value]
    TariffValue:
      type: object
      properties:
        parameter: {type: string}
        start: {type: string, format: date-time}
        value: {type: string}
        source: {type: string}
      required: [parameter, source, start, value]
    Termination:
      type: object
      properties:
        submitted_at: {type: string, format: date-time}
        start: {type: string, format: date-time}
      required: [start, submitted_at]
    TerminationsRow:
      type: object
      properties:
        tag_id: {type: string, maxLength: 120}
        submitted_at:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
      required: [start, submitted_at, tag_id]
    Token:
      type: object
      properties:
        tables:
          type: array
          items: {type: string}
        resources:
          type: array
          items: {type: string}
        name: {type: string}
        read_only: {type: boolean}
        expires_at:
          type: [string, 'null']
          format: date-time
      required: [expires_at, name, read_only, resources, tables]
    Transaction:
      type: object
      properties:
        transaction_id: {type: string}
        participant: {type: string}
        intertie: {type: string}
        direction: {type: string}
        reason:
          type: [string, 'null']
        miso_realtime: {type: boolean}
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        predispatch_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        realtime_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [direction, intertie, miso_realtime, participant, predispatch_mw, realtime_mw, reason, start, stop, transaction_id]
    TransactionPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Transaction'}
      required: [count, next, previous, results]
    TransactionsRow:
      type: object
      properties:
        transaction_id: {type: string, maxLength: 120}
        participant: {type: string, maxLength: 120}
        intertie: {type: string, maxLength: 120}
        direction:
          type: string
          enum: [import, export]
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        predispatch_mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        realtime_mw:
          type: [number, string]
          pattern: ^-?\d+(\.\d+)?$
        reason:
          type: [string, 'null']
          enum: [iso_curtailment, intertie_limit, external_ramp, tagging_error, no_transmission, bid_error, economic, ramp_not_acquired,
            null]
        miso_realtime:
          type: [boolean, 'null']
      required: [direction, intertie, participant, predispatch_mw, realtime_mw, reason, start, stop, transaction_id]
    UnissuedMonth:
      type: object
      properties:
        month: {type: string, pattern: '^\d{4}-\d\d$'}
        customers: {type: integer}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        ready: {type: integer}
        set_apart: {type: integer}
      required: [amount, customers, month, ready, set_apart]
    UnissuedMonthPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/UnissuedMonth'}
      required: [count, next, previous, results]
    Upload:
      type: object
      properties:
        id: {type: integer}
        size: {type: integer}
        name: {type: string}
        sha256: {type: string}
        reason: {type: string}
        state:
          type: string
          enum: [reading, refused, previewed, storing, waiting, stored, rejected, discarded]
        problems:
          type: array
          items: {type: string}
        by: {type: string}
        sent_at: {type: string, format: date-time}
        import:
          type: [integer, 'null']
      required: [by, id, import, name, problems, reason, sent_at, sha256, size, state]
    UploadDetail:
      type: object
      properties:
        id: {type: integer}
        size: {type: integer}
        name: {type: string}
        sha256: {type: string}
        reason: {type: string}
        state:
          type: string
          enum: [reading, refused, previewed, storing, waiting, stored, rejected, discarded]
        problems:
          type: array
          items: {type: string}
        by: {type: string}
        sent_at: {type: string, format: date-time}
        settings:
          type: object
          additionalProperties: {type: string}
        preview:
          oneOf:
          - {$ref: '#/components/schemas/Preview'}
          - {type: 'null'}
        import:
          type: [integer, 'null']
      required: [by, id, import, name, preview, problems, reason, sent_at, settings, sha256, size, state]
    UploadPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/Upload'}
      required: [count, next, previous, results]
    User:
      type: object
      properties:
        id: {type: integer}
        username: {type: string}
        email: {type: string}
        role:
          type: string
          enum: [operator, analyst, staff, feed, admin]
        active: {type: boolean}
        customers:
          type: array
          items: {type: string}
        plants:
          type: array
          items: {type: string}
      required: [active, customers, email, id, plants, role, username]
    UserPage:
      type: object
      properties:
        count: {type: integer}
        next:
          type: [string, 'null']
        previous:
          type: [string, 'null']
        results:
          type: array
          items: {$ref: '#/components/schemas/User'}
      required: [count, next, previous, results]
    Waiver:
      type: object
      properties:
        start: {type: string, format: date-time}
        stop: {type: string, format: date-time}
        share: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        reason: {type: string}
      required: [reason, share, start, stop]
    WaiversRow:
      type: object
      properties:
        resource: {type: string, maxLength: 120}
        start:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        stop:
          type: string
          examples: ['2025-06-10T13:20:00-07:00']
        reason: {type: string, maxLength: 1000}
        share:
          type: [number, string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        penalty:
          type: [string, 'null']
          enum: [ftc, deviation, null]
      required: [reason, resource, start, stop]
    Warning:
      type: object
      properties:
        sentence: {type: string}
        direction:
          type: string
          enum: [inc, dec]
        target_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        over_mw:
          type: [string, 'null']
          pattern: ^-?\d+(\.\d+)?$
        reserves:
          type: [string, 'null']
          enum: [rising, steady, easing, null]
      required: [direction, over_mw, reserves, sentence, target_mw]
    WhatIf:
      type: object
      properties:
        summary: {type: string}
        windows:
          type: array
          items: {$ref: '#/components/schemas/Window'}
        intervals:
          type: array
          items: {$ref: '#/components/schemas/Interval'}
        minutes:
          type: array
          items: {$ref: '#/components/schemas/Minute'}
        id: {type: integer}
        version: {type: integer}
        tried:
          type: array
          items: {type: string}
        notices:
          type: array
          items: {type: string}
        before: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        after: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [after, before, difference, id, intervals, minutes, notices, summary, tried, version, windows]
    Window:
      type: object
      properties:
        resource: {type: string}
        start: {type: string, format: date-time}
        reason: {type: string}
        order_id: {type: string}
      required: [order_id, reason, resource, start]
    WorkedShare:
      type: object
      properties:
        start: {type: string, format: date-time}
        reason: {type: string}
        workings:
          type: array
          items: {type: string}
        stop: {type: string, format: date-time}
        customer: {type: string}
        offset: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        demand_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        total_demand_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [amount, customer, demand_mwh, offset, reason, start, stop, total_demand_mwh, workings]
    Worth:
      type: object
      properties:
        higher_of: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        touch_line: {type: string, pattern: '^-?\d+(\.\d+)?$'}
        allowance: {type: string, pattern: '^-?\d+(\.\d+)?$'}
      required: [allowance, higher_of, touch_line]
  securitySchemes:
    cookieAuth: {type: apiKey, in: cookie, name: touchline_session}
    token: {type: http, scheme: bearer}
