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
              schema:
                type: object
                properties:
                  username: {type: string}
                  email: {type: string}
                  customers:
                    type: array
                    items: {type: string}
                  plants:
                    type: array
                    items: {type: string}
                  id: {type: integer}
                  role:
                    type: string
                    enum: [operator, analyst, staff, feed]
                  active: {type: boolean}
                  token:
                    type: [object, 'null']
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
                    required: [tables, resources, name, read_only, expires_at]
                required: [username, email, customers, plants, id, role, active, token]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        customer: {type: string}
                        kind: {type: string}
                        customer_id: {type: integer}
                        item: {type: integer}
                        provisional:
                          type: [string, 'null']
                        blocked:
                          type: [string, 'null']
                        month: {type: string, pattern: '^\d{4}-\d\d$'}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        lines:
                          type: array
                          items:
                            type: object
                            properties:
                              cause: {type: string}
                              kind: {type: string}
                              resource: {type: string}
                              description: {type: string}
                              note: {type: string}
                              item: {type: integer}
                              version:
                                type: [integer, 'null']
                              start: {type: string, format: date-time}
                              stop:
                                type: [string, 'null']
                                format: date-time
                              adjusts:
                                type: [object, 'null']
                                properties:
                                  statement: {type: integer}
                                  line: {type: integer}
                                required: [statement, line]
                              amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                              parts:
                                type: array
                                items:
                                  type: object
                                  properties:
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
                                    label: {type: string}
                                    detail: {type: string}
                                    start: {type: string, format: date-time}
                                    amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                                  required: [kwh, rate, before, after, label, detail, start, amount]
                            required: [cause, kind, resource, description, note, item, version, start, stop, adjusts, amount,
                              parts]
                      required: [customer, kind, customer_id, item, provisional, blocked, month, amount, lines]
                  total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                required: [count, next, previous, results, total]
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
              schema:
                type: object
                properties:
                  customer: {type: string}
                  kind: {type: string}
                  customer_id: {type: integer}
                  item: {type: integer}
                  provisional:
                    type: [string, 'null']
                  blocked:
                    type: [string, 'null']
                  month: {type: string, pattern: '^\d{4}-\d\d$'}
                  amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  lines:
                    type: array
                    items:
                      type: object
                      properties:
                        cause: {type: string}
                        kind: {type: string}
                        resource: {type: string}
                        description: {type: string}
                        note: {type: string}
                        item: {type: integer}
                        version:
                          type: [integer, 'null']
                        start: {type: string, format: date-time}
                        stop:
                          type: [string, 'null']
                          format: date-time
                        adjusts:
                          type: [object, 'null']
                          properties:
                            statement: {type: integer}
                            line: {type: integer}
                          required: [statement, line]
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        parts:
                          type: array
                          items:
                            type: object
                            properties:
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
                              label: {type: string}
                              detail: {type: string}
                              start: {type: string, format: date-time}
                              amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            required: [kwh, rate, before, after, label, detail, start, amount]
                      required: [cause, kind, resource, description, note, item, version, start, stop, adjusts, amount, parts]
                  changes:
                    type: [object, 'null']
                    properties:
                      inputs:
                        type: array
                        items:
                          type: object
                          properties:
                            what: {type: string}
                            was: {type: string}
                            became: {type: string}
                          required: [what, was, became]
                      minutes:
                        type: array
                        items:
                          type: object
                          properties:
                            start: {type: string, format: date-time}
                            was:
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
                              required: [reading_mw, level_mw, floor_mw, kwh, rule]
                            became:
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
                              required: [reading_mw, level_mw, floor_mw, kwh, rule]
                          required: [start, was, became]
                      more: {type: boolean}
                    required: [inputs, minutes, more]
                required: [customer, kind, customer_id, item, provisional, blocked, month, amount, lines, changes]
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
              schema:
                type: object
                properties:
                  stale: {type: boolean}
                  simulated: {type: boolean}
                  time:
                    type: [string, 'null']
                    format: date-time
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
                  state:
                    type: [integer, 'null']
                  state_name:
                    type: [string, 'null']
                  next_change:
                    type: [string, 'null']
                    format: date-time
                  outlook:
                    type: array
                    items: {type: string}
                required: [stale, simulated, time, since, total_mw, balancing_mw, percent, inc_max_mw, dec_max_mw, state,
                  state_name, next_change, outlook]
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
      summary: The audit trail, for staff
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        who: {type: string}
                        action: {type: string}
                        subject: {type: string}
                        link: {type: string}
                        why: {type: string}
                        before: {type: object, additionalProperties: true}
                        after: {type: object, additionalProperties: true}
                        at: {type: string, format: date-time}
                      required: [id, who, action, subject, link, why, before, after, at]
                required: [count, next, previous, results]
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
        schema: {type: string, pattern: '^\d{4}-\d\d$'}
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
              schema:
                type: object
                properties:
                  billed_total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        billed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        recomputed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        recomputed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        invoice:
                          type: [string, 'null']
                        billed_kwh:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        differs: {type: boolean}
                      required: [resource, start, reason, billed, recomputed_kwh, recomputed, difference, invoice, billed_kwh,
                        differs]
                  differences: {type: integer}
                  month:
                    type: [string, 'null']
                    pattern: ^\d{4}-\d\d$
                  updating: {type: boolean}
                required: [billed_total, difference, count, next, previous, results, differences, month, updating]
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
      - in: query
        name: status
        schema:
          type: string
          enum: [charged, incomplete, complied, not_judged, voided, provisional, waived, review]
      tags: [charges]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        missing_minutes: {type: integer}
                        version: {type: integer}
                        resource: {type: string}
                        customer: {type: string}
                        outcome: {type: string}
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        assessed_at: {type: string, format: date-time}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        simulated: {type: boolean}
                        provisional: {type: boolean}
                        open: {type: boolean}
                        review: {type: boolean}
                      required: [id, missing_minutes, version, resource, customer, outcome, start, stop, assessed_at, charge,
                        assessed, waived, billed_kwh, simulated, provisional, open, review]
                  total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  updating: {type: boolean}
                required: [count, next, previous, results, total, updating]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  missing_minutes: {type: integer}
                  version: {type: integer}
                  resource: {type: string}
                  customer: {type: string}
                  outcome: {type: string}
                  start: {type: string, format: date-time}
                  stop: {type: string, format: date-time}
                  assessed_at: {type: string, format: date-time}
                  charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  simulated: {type: boolean}
                  provisional: {type: boolean}
                  open: {type: boolean}
                  review: {type: boolean}
                  summary: {type: string}
                  windows:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        order_id: {type: string}
                      required: [resource, start, reason, order_id]
                  intervals:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        minutes:
                          type: array
                          items: {type: integer}
                        missing_minutes: {type: integer}
                        provisional: {type: boolean}
                      required: [resource, start, reason, kwh, billed_kwh, rate, charge, assessed, waived, minutes, missing_minutes,
                        provisional]
                  minutes:
                    type: array
                    items:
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
                        rule: {type: string}
                        section: {type: string}
                        order_id:
                          type: [string, 'null']
                      required: [resource, start, reason, reading_mw, level_mw, floor_mw, excess_kwh, deficit_kwh, missing,
                        touch, rule, section, order_id]
                  updating: {type: boolean}
                  is_current: {type: boolean}
                  merged_into:
                    type: [integer, 'null']
                  billed:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  own_meter:
                    type: [object, 'null']
                    properties:
                      minutes: {type: integer}
                      of: {type: integer}
                      charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                    required: [minutes, of, charge]
                  tariff:
                    type: array
                    items:
                      type: object
                      properties:
                        parameter: {type: string}
                        value: {type: string}
                        source: {type: string}
                        start: {type: string, format: date-time}
                      required: [parameter, value, source, start]
                  worth:
                    type: object
                    properties:
                      higher_of: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      touch_line: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      allowance: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                    required: [higher_of, touch_line, allowance]
                  rulings:
                    type: array
                    items:
                      type: object
                      properties:
                        key: {type: string}
                        section: {type: string}
                        text: {type: string}
                      required: [key, section, text]
                  waivers:
                    type: array
                    items:
                      type: object
                      properties:
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        share: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        reason: {type: string}
                      required: [start, stop, share, reason]
                required: [id, missing_minutes, version, resource, customer, outcome, start, stop, assessed_at, charge, assessed,
                  waived, billed_kwh, simulated, provisional, open, review, summary, windows, intervals, minutes, updating,
                  is_current, merged_into, billed, own_meter, tariff, worth, rulings, waivers]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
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
                        before:
                          type: object
                          properties:
                            value: {type: string}
                            loaded_at: {type: string, format: date-time}
                            source:
                              type: [string, 'null']
                          required: [value, loaded_at, source]
                        after:
                          type: object
                          properties:
                            value: {type: string}
                            loaded_at: {type: string, format: date-time}
                            source:
                              type: [string, 'null']
                          required: [value, loaded_at, source]
                      required: [table, what, start, stop, before, after]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  percent: {type: integer}
                  title: {type: string}
                  state: {type: string}
                  error:
                    type: [string, 'null']
                  manifest_sha256:
                    type: [string, 'null']
                  file:
                    type: [string, 'null']
                  requested_at: {type: string, format: date-time}
                  notes:
                    type: array
                    items: {type: string}
                  total:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  bytes:
                    type: [integer, 'null']
                required: [id, percent, title, state, error, manifest_sha256, file, requested_at, notes, total, bytes]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        missing_minutes: {type: integer}
                        version: {type: integer}
                        resource: {type: string}
                        customer: {type: string}
                        outcome: {type: string}
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        assessed_at: {type: string, format: date-time}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        simulated: {type: boolean}
                        provisional: {type: boolean}
                        open: {type: boolean}
                        review: {type: boolean}
                        prompted_by:
                          type: array
                          items: {type: string}
                      required: [id, missing_minutes, version, resource, customer, outcome, start, stop, assessed_at, charge,
                        assessed, waived, billed_kwh, simulated, provisional, open, review, prompted_by]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  missing_minutes: {type: integer}
                  version: {type: integer}
                  resource: {type: string}
                  customer: {type: string}
                  outcome: {type: string}
                  start: {type: string, format: date-time}
                  stop: {type: string, format: date-time}
                  assessed_at: {type: string, format: date-time}
                  charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  simulated: {type: boolean}
                  provisional: {type: boolean}
                  open: {type: boolean}
                  review: {type: boolean}
                  summary: {type: string}
                  windows:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        order_id: {type: string}
                      required: [resource, start, reason, order_id]
                  intervals:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        minutes:
                          type: array
                          items: {type: integer}
                        missing_minutes: {type: integer}
                        provisional: {type: boolean}
                      required: [resource, start, reason, kwh, billed_kwh, rate, charge, assessed, waived, minutes, missing_minutes,
                        provisional]
                  minutes:
                    type: array
                    items:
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
                        rule: {type: string}
                        section: {type: string}
                        order_id:
                          type: [string, 'null']
                      required: [resource, start, reason, reading_mw, level_mw, floor_mw, excess_kwh, deficit_kwh, missing,
                        touch, rule, section, order_id]
                  updating: {type: boolean}
                  is_current: {type: boolean}
                  merged_into:
                    type: [integer, 'null']
                  billed:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  own_meter:
                    type: [object, 'null']
                    properties:
                      minutes: {type: integer}
                      of: {type: integer}
                      charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                    required: [minutes, of, charge]
                  tariff:
                    type: array
                    items:
                      type: object
                      properties:
                        parameter: {type: string}
                        value: {type: string}
                        source: {type: string}
                        start: {type: string, format: date-time}
                      required: [parameter, value, source, start]
                  worth:
                    type: object
                    properties:
                      higher_of: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      touch_line: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      allowance: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                    required: [higher_of, touch_line, allowance]
                  rulings:
                    type: array
                    items:
                      type: object
                      properties:
                        key: {type: string}
                        section: {type: string}
                        text: {type: string}
                      required: [key, section, text]
                  waivers:
                    type: array
                    items:
                      type: object
                      properties:
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        share: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        reason: {type: string}
                      required: [start, stop, share, reason]
                required: [id, missing_minutes, version, resource, customer, outcome, start, stop, assessed_at, charge, assessed,
                  waived, billed_kwh, simulated, provisional, open, review, summary, windows, intervals, minutes, updating,
                  is_current, merged_into, billed, own_meter, tariff, worth, rulings, waivers]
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
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$'}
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
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$'}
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  version: {type: integer}
                  before: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  after: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  tried:
                    type: array
                    items: {type: string}
                  notices:
                    type: array
                    items: {type: string}
                  summary: {type: string}
                  windows:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        order_id: {type: string}
                      required: [resource, start, reason, order_id]
                  intervals:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        minutes:
                          type: array
                          items: {type: integer}
                        missing_minutes: {type: integer}
                        provisional: {type: boolean}
                      required: [resource, start, reason, kwh, billed_kwh, rate, charge, assessed, waived, minutes, missing_minutes,
                        provisional]
                  minutes:
                    type: array
                    items:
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
                        rule: {type: string}
                        section: {type: string}
                        order_id:
                          type: [string, 'null']
                      required: [resource, start, reason, reading_mw, level_mw, floor_mw, excess_kwh, deficit_kwh, missing,
                        touch, rule, section, order_id]
                required: [id, version, before, after, difference, tried, notices, summary, windows, intervals, minutes]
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
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: given
        schema: {type: string, format: date-time}
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: path
        name: id
        schema: {type: integer}
        required: true
      - in: query
        name: mw
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$'}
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
      - in: query
        name: start
        schema: {type: string, format: date-time}
      - in: query
        name: stop
        schema: {type: string, format: date-time}
      - in: query
        name: tag_mw
        schema: {type: string, pattern: '^-?\d+(\.\d+)?$'}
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
          enum: [America/Los_Angeles, Etc/GMT+8, America/Denver, Etc/GMT+7, Etc/GMT+5, UTC]
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  version: {type: integer}
                  before: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  after: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  tried:
                    type: array
                    items: {type: string}
                  notices:
                    type: array
                    items: {type: string}
                  summary: {type: string}
                  windows:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        order_id: {type: string}
                      required: [resource, start, reason, order_id]
                  intervals:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        reason: {type: string}
                        kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        billed_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        assessed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        minutes:
                          type: array
                          items: {type: integer}
                        missing_minutes: {type: integer}
                        provisional: {type: boolean}
                      required: [resource, start, reason, kwh, billed_kwh, rate, charge, assessed, waived, minutes, missing_minutes,
                        provisional]
                  minutes:
                    type: array
                    items:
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
                        rule: {type: string}
                        section: {type: string}
                        order_id:
                          type: [string, 'null']
                      required: [resource, start, reason, reading_mw, level_mw, floor_mw, excess_kwh, deficit_kwh, missing,
                        touch, rule, section, order_id]
                required: [id, version, before, after, difference, tried, notices, summary, windows, intervals, minutes]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        customer: {type: string}
                        simulated: {type: boolean}
                      required: [id, customer, simulated]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  hours:
                    type: array
                    items:
                      type: object
                      properties:
                        planned_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        atf_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        metered_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        deviation_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        start: {type: string, format: date-time}
                        basis: {type: string}
                        unjudged:
                          type: [string, 'null']
                        tiers:
                          type: array
                          items: {type: integer}
                      required: [planned_mwh, atf_mwh, metered_mwh, deviation_mwh, start, basis, unjudged, tiers]
                  warnings:
                    type: array
                    items: {type: string}
                required: [hours, warnings]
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
        schema: {type: string, pattern: '^\d{4}-\d\d$'}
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        hours: {type: integer}
                        doubtful_hours: {type: integer}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        doubtful: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        customer: {type: string}
                        tenure: {type: integer}
                        resource: {type: string}
                        warnings:
                          type: array
                          items: {type: string}
                      required: [hours, doubtful_hours, charge, forfeited, doubtful, customer, tenure, resource, warnings]
                  total:
                    type: object
                    properties:
                      hours: {type: integer}
                      doubtful_hours: {type: integer}
                      charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      doubtful: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                    required: [hours, doubtful_hours, charge, forfeited, doubtful]
                  updating: {type: boolean}
                required: [count, next, previous, results, total, updating]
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
      summary: The tests of a resource's month for bias by time of day, for staff
      parameters:
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$'}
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        customer: {type: string}
                        tenure: {type: integer}
                        hours: {type: integer}
                        days: {type: integer}
                        independent_days: {type: integer}
                        mean_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        correlation: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        chance: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        name: {type: string}
                        t:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        is_finding: {type: boolean}
                      required: [customer, tenure, hours, days, independent_days, mean_mw, correlation, chance, name, t, is_finding]
                required: [count, next, previous, results]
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
        schema: {type: string, pattern: '^\d{4}-\d\d$'}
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        hours: {type: integer}
                        doubtful_hours: {type: integer}
                        charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        doubtful: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        customer: {type: string}
                        tenure: {type: integer}
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        tier: {type: integer}
                        positive: {type: boolean}
                      required: [hours, doubtful_hours, charge, forfeited, doubtful, customer, tenure, start, stop, tier,
                        positive]
                required: [count, next, previous, results]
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
      tags: [disputes]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        item: {type: integer}
                        number: {type: string}
                        customer: {type: string}
                        kind: {type: string}
                        ground: {type: string}
                        state: {type: string}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        filed_at: {type: string, format: date-time}
                        outcome:
                          type: [string, 'null']
                        due_date:
                          type: [string, 'null']
                          format: date
                      required: [id, item, number, customer, kind, ground, state, amount, filed_at, outcome, due_date]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  item: {type: integer}
                  number: {type: string}
                  customer: {type: string}
                  kind: {type: string}
                  ground: {type: string}
                  state: {type: string}
                  amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  filed_at: {type: string, format: date-time}
                  outcome:
                    type: [string, 'null']
                  due_date:
                    type: [string, 'null']
                    format: date
                  statement: {type: integer}
                  line: {type: integer}
                  owner:
                    type: [string, 'null']
                  unsettled:
                    type: [string, 'null']
                  ground_text: {type: string}
                  file_by:
                    type: [string, 'null']
                    format: date-time
                  late: {type: boolean}
                  parts:
                    type: array
                    items:
                      type: object
                      properties:
                        key: {type: string}
                        label: {type: string}
                        billed: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        stands: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        corrected: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [key, label, billed, stands, corrected]
                  thread:
                    type: array
                    items:
                      type: object
                      properties:
                        step: {type: string}
                        text: {type: string}
                        at: {type: string, format: date-time}
                        by:
                          type: [string, 'null']
                        internal: {type: boolean}
                        attachments:
                          type: array
                          items:
                            type: object
                            properties:
                              id: {type: integer}
                              name: {type: string}
                              sha256: {type: string}
                            required: [id, name, sha256]
                        decision:
                          type: [object, 'null']
                          properties:
                            id: {type: integer}
                            outcome: {type: string}
                            finding: {type: string}
                            statement:
                              type: [integer, 'null']
                            relief: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          required: [id, outcome, finding, statement, relief]
                      required: [step, text, at, by, internal, attachments, decision]
                required: [id, item, number, customer, kind, ground, state, amount, filed_at, outcome, due_date, statement,
                  line, owner, unsettled, ground_text, file_by, late, parts, thread]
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
        schema: {type: string, pattern: '^\d{4}-\d\d$'}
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        customer: {type: string}
                        kind: {type: string}
                        customer_id: {type: integer}
                        item: {type: integer}
                        provisional:
                          type: [string, 'null']
                        blocked:
                          type: [string, 'null']
                        month: {type: string, pattern: '^\d{4}-\d\d$'}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        lines:
                          type: array
                          items:
                            type: object
                            properties:
                              cause: {type: string}
                              kind: {type: string}
                              resource: {type: string}
                              description: {type: string}
                              note: {type: string}
                              item: {type: integer}
                              version:
                                type: [integer, 'null']
                              start: {type: string, format: date-time}
                              stop:
                                type: [string, 'null']
                                format: date-time
                              adjusts:
                                type: [object, 'null']
                                properties:
                                  statement: {type: integer}
                                  line: {type: integer}
                                required: [statement, line]
                              amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                              parts:
                                type: array
                                items:
                                  type: object
                                  properties:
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
                                    label: {type: string}
                                    detail: {type: string}
                                    start: {type: string, format: date-time}
                                    amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                                  required: [kwh, rate, before, after, label, detail, start, amount]
                            required: [cause, kind, resource, description, note, item, version, start, stop, adjusts, amount,
                              parts]
                      required: [customer, kind, customer_id, item, provisional, blocked, month, amount, lines]
                  total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                required: [count, next, previous, results, total]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        state_name: {type: string}
                        reason: {type: string}
                        announced: {type: boolean}
                        simulated: {type: boolean}
                        time: {type: string, format: date-time}
                        state: {type: integer}
                        computed_state:
                          type: [integer, 'null']
                      required: [state_name, reason, announced, simulated, time, state, computed_state]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        percent: {type: integer}
                        title: {type: string}
                        state: {type: string}
                        error:
                          type: [string, 'null']
                        manifest_sha256:
                          type: [string, 'null']
                        file:
                          type: [string, 'null']
                        requested_at: {type: string, format: date-time}
                        notes:
                          type: array
                          items: {type: string}
                        total:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        bytes:
                          type: [integer, 'null']
                      required: [id, percent, title, state, error, manifest_sha256, file, requested_at, notes, total, bytes]
                required: [count, next, previous, results]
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
            schema:
              type: object
              properties:
                first: {type: string, format: date}
                last: {type: string, format: date}
                customer: {type: string}
                resource: {type: string}
              required: [first, last]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '202':
          content:
            application/json:
              schema:
                type: object
                properties:
                  id: {type: integer}
                  percent: {type: integer}
                  title: {type: string}
                  state: {type: string}
                  error:
                    type: [string, 'null']
                  manifest_sha256:
                    type: [string, 'null']
                  file:
                    type: [string, 'null']
                  requested_at: {type: string, format: date-time}
                  notes:
                    type: array
                    items: {type: string}
                  total:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  bytes:
                    type: [integer, 'null']
                required: [id, percent, title, state, error, manifest_sha256, file, requested_at, notes, total, bytes]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  percent: {type: integer}
                  title: {type: string}
                  state: {type: string}
                  error:
                    type: [string, 'null']
                  manifest_sha256:
                    type: [string, 'null']
                  file:
                    type: [string, 'null']
                  requested_at: {type: string, format: date-time}
                  notes:
                    type: array
                    items: {type: string}
                  total:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  bytes:
                    type: [integer, 'null']
                required: [id, percent, title, state, error, manifest_sha256, file, requested_at, notes, total, bytes]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        direction: {type: string}
                        intertie: {type: string}
                        predispatch_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        failed_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        percent: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        period: {type: string, format: date}
                      required: [direction, intertie, predispatch_mwh, failed_mwh, percent, period]
                required: [count, next, previous, results]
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
      summary: Each upload, load and post that changed something, for staff. Feeds' telemetry is listed only on request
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        by:
                          type: [string, 'null']
                        why:
                          type: [string, 'null']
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
                      required: [by, why, id, at, source, way, tables, upload]
                required: [count, next, previous, results]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of acks
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  resource: {type: string, maxLength: 120}
                  time:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  level1:
                    anyOf:
                    - {type: boolean}
                    - {type: 'null'}
                  level2:
                    anyOf:
                    - {type: boolean}
                    - {type: 'null'}
                  limit:
                    anyOf:
                    - {type: boolean}
                    - {type: 'null'}
                  inc_echo_mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  dec_echo_mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  warning_status:
                    anyOf:
                    - {type: boolean}
                    - {type: 'null'}
                  level1_status:
                    anyOf:
                    - {type: boolean}
                    - {type: 'null'}
                  level2_status:
                    anyOf:
                    - {type: boolean}
                    - {type: 'null'}
                required: [resource, time]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of allocations
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                    anyOf:
                    - {type: string, maxLength: 120}
                    - {type: 'null'}
                required: [resource, start, inc_mw, dec_mw]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of bills
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                    anyOf:
                    - {type: string, maxLength: 120}
                    - {type: 'null'}
                  invoice_date:
                    anyOf:
                    - {type: string, format: date}
                    - {type: 'null'}
                required: [resource, start, kwh, charge]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of conditions
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of demand
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  customer: {type: string, maxLength: 120}
                  start:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  mwh:
                    type: [number, string]
                    pattern: ^-?\d+(\.\d+)?$
                required: [customer, start, mwh]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of meter
      parameters:
      - in: query
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  resource: {type: string, maxLength: 120}
                  start:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  seconds:
                    anyOf:
                    - {type: integer, minimum: 1}
                    - {type: 'null'}
                  source:
                    anyOf:
                    - type: string
                      enum: [bpa, customer]
                    - {type: 'null'}
                required: [resource, start, mw]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of offsets
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                required: [start, stop, amount]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of orders
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                    anyOf:
                    - type: string
                      examples: ['2025-06-10T13:20:00-07:00']
                    - {type: 'null'}
                  mw:
                    type: [number, string]
                    pattern: ^-?\d+(\.\d+)?$
                  cause:
                    anyOf:
                    - type: string
                      enum: [ocbr, omp, congestion, other]
                    - {type: 'null'}
                  approved_at:
                    anyOf:
                    - type: string
                      examples: ['2025-06-10T13:20:00-07:00']
                    - {type: 'null'}
                  tag_id:
                    anyOf:
                    - {type: string, maxLength: 120}
                    - {type: 'null'}
                  issuer:
                    anyOf:
                    - {type: string, maxLength: 120}
                    - {type: 'null'}
                required: [order_id, resource, kind, channel, issued_at, start, mw]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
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
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      - in: query
        name: timezone
        schema: {type: string}
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  series:
                    type: string
                    enum: [midc, lmp, ieso_rt, ieso_pd, ieso_bias]
                  start:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  price:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  seconds:
                    anyOf:
                    - {type: integer, minimum: 1}
                    - {type: 'null'}
                required: [series, start, price]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of reserves
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  time:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  balancing_mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  inc_max_mw:
                    type: [number, string]
                    pattern: ^-?\d+(\.\d+)?$
                  dec_max_mw:
                    type: [number, string]
                    pattern: ^-?\d+(\.\d+)?$
                  total_mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  state:
                    anyOf:
                    - {type: integer, minimum: -3, maximum: 5}
                    - {type: 'null'}
                required: [time, balancing_mw, inc_max_mw, dec_max_mw]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of resources
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  resource: {type: string, maxLength: 120}
                  customer: {type: string, maxLength: 120}
                  kind:
                    type: string
                    enum: [wind, generator, load]
                  capacity_mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  link:
                    anyOf:
                    - type: string
                      enum: [iccp, geniccp, d20, betac, web]
                    - {type: 'null'}
                  inc_allocation_mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  dec_allocation_mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  group:
                    anyOf:
                    - {type: string, maxLength: 120}
                    - {type: 'null'}
                required: [resource, customer, kind]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of supplemental
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                    anyOf:
                    - {type: string, maxLength: 120}
                    - {type: 'null'}
                  group:
                    anyOf:
                    - {type: string, maxLength: 120}
                    - {type: 'null'}
                required: [start, stop, direction, mw]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of tags
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                    anyOf:
                    - {type: string, maxLength: 1000}
                    - {type: 'null'}
                  submitted_at:
                    anyOf:
                    - type: string
                      examples: ['2025-06-10T13:20:00-07:00']
                    - {type: 'null'}
                  status:
                    anyOf:
                    - type: string
                      enum: [approved, pending, denied, withdrawn]
                    - {type: 'null'}
                  decided_at:
                    anyOf:
                    - type: string
                      examples: ['2025-06-10T13:20:00-07:00']
                    - {type: 'null'}
                required: [tag_id, resource, start, stop, mw]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of targets
      parameters:
      - in: query
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  resource: {type: string, maxLength: 120}
                  start:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  mw:
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  seconds:
                    anyOf:
                    - {type: integer, minimum: 1}
                    - {type: 'null'}
                required: [resource, start, mw]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of tariff
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  parameter:
                    type: string
                    enum: [rate_floor, index_multiple, index_series, allowance_kwh, response_minutes, termination_lead_minutes,
                      ocbr_exempt, omp_limits_count, warning_percent, level1_percent, level2_percent, hold_seconds, level_minutes,
                      inc_blackout_minute, dec_blackout_minute, curtail_end_minute, sample_gap_minutes, base_lead_minutes,
                      fmm_lead_seconds, fmm_half_hour_lead_seconds, deviation_thresholds, tier1_percent, tier1_mw, tier1_hours,
                      tier2_percent, tier2_mw, tier2_hours, tier3_percent, tier3_mw, tier3_hours, tier4_percent, tier4_mw,
                      tier4_hours, deviation_rate_floor, deviation_lmp_multiple, in_eim, first_heavy_hour, last_heavy_hour,
                      export_bias, disagreement_business_days]
                  start:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  value:
                    type: [number, string]
                  source:
                    anyOf:
                    - {type: string, maxLength: 1000}
                    - {type: 'null'}
                required: [parameter, start, value]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of terminations
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
                type: object
                properties:
                  tag_id: {type: string, maxLength: 120}
                  submitted_at:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                  start:
                    type: string
                    examples: ['2025-06-10T13:20:00-07:00']
                required: [tag_id, submitted_at, start]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of transactions
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                    anyOf:
                    - type: string
                      enum: [iso_curtailment, intertie_limit, external_ramp, tagging_error, no_transmission, bid_error, economic,
                        ramp_not_acquired]
                    - {type: 'null'}
                  miso_realtime:
                    anyOf:
                    - {type: boolean}
                    - {type: 'null'}
                required: [transaction_id, participant, intertie, direction, start, stop, predispatch_mw, realtime_mw, reason]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
      description: 'Stores a JSON list of one table''s rows, or a file: all of it or none.'
      summary: Store rows of waivers
      parameters:
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items:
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
                    anyOf:
                    - type: [number, string]
                      pattern: ^-?\d+(\.\d+)?$
                    - {type: 'null'}
                  penalty:
                    anyOf:
                    - type: string
                      enum: [ftc, deviation]
                    - {type: 'null'}
                required: [resource, start, stop, reason]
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
        name: column
        schema: {type: string}
      - in: query
        name: dates
        schema:
          type: string
          enum: [mdy, dmy]
      - in: query
        name: decimal
        schema:
          type: string
          enum: [point, comma]
      - in: query
        name: hours
        schema:
          type: string
          enum: [clock, elapsed]
      - in: query
        name: map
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
      - in: path
        name: table
        schema:
          type: string
          enum: [resources, tags, terminations, orders, meter, targets, prices, tariff, waivers, bills, offsets, demand, transactions,
            conditions, reserves, allocations, supplemental, acks]
        required: true
      - in: query
        name: timezone
        schema: {type: string}
      - in: query
        name: unit
        schema:
          type: string
          enum: [MW, kW, MWh, kWh]
      tags: [ingest]
      requestBody:
        content:
          application/json:
            schema:
              type: array
              items: {type: object, additionalProperties: true}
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
              schema:
                type: object
                properties:
                  added: {type: integer}
                  corrected: {type: integer}
                  unchanged: {type: integer}
                  notices:
                    type: array
                    items: {type: string}
                required: [added, corrected, unchanged, notices]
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
              schema:
                type: object
                properties:
                  charges: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  corrections: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  decisions: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        cause: {type: string}
                        kind: {type: string}
                        resource: {type: string}
                        description: {type: string}
                        note: {type: string}
                        item: {type: integer}
                        version:
                          type: [integer, 'null']
                        start: {type: string, format: date-time}
                        stop:
                          type: [string, 'null']
                          format: date-time
                        adjusts:
                          type: [object, 'null']
                          properties:
                            statement: {type: integer}
                            line: {type: integer}
                          required: [statement, line]
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        statement: {type: integer}
                        line: {type: integer}
                        number: {type: string}
                        customer: {type: string}
                        issued_at: {type: string, format: date-time}
                        balance: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [cause, kind, resource, description, note, item, version, start, stop, adjusts, amount, statement,
                        line, number, customer, issued_at, balance]
                  unbalanced:
                    type: array
                    items: {type: string}
                required: [charges, corrections, decisions, total, count, next, previous, results, unbalanced]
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
      summary: Saved mappings, for staff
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        name: {type: string}
                        settings:
                          type: object
                          additionalProperties: {type: string}
                      required: [id, name, settings]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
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
                          type: [object, 'null']
                          properties:
                            event_at: {type: string, format: date-time}
                            window_at: {type: string, format: date-time}
                            deadline_at: {type: string, format: date-time}
                            notified_at: {type: string, format: date-time}
                            charge: {type: integer}
                            order_id: {type: string}
                            timely: {type: boolean}
                            best_efforts:
                              type: [boolean, 'null']
                          required: [event_at, window_at, deadline_at, notified_at, charge, order_id, timely, best_efforts]
                        cost:
                          type: [object, 'null']
                          properties:
                            start_date: {type: string, format: date}
                            due_date: {type: string, format: date}
                            basis: {type: string}
                            notice_date:
                              type: [string, 'null']
                              format: date
                            days_late: {type: integer}
                            share:
                              type: [string, 'null']
                              pattern: ^-?\d+(\.\d+)?$
                            penalty:
                              type: [object, 'null']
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
                              required: [standard, authority, alleged_date, findings_date, proposed, amount, reported_date]
                          required: [start_date, due_date, basis, notice_date, days_late, share, penalty]
                        thread:
                          type: array
                          items:
                            type: object
                            properties:
                              at: {type: string, format: date-time}
                              title: {type: string}
                              text: {type: string}
                              documents:
                                type: array
                                items:
                                  type: object
                                  properties:
                                    id: {type: integer}
                                    name: {type: string}
                                    sha256: {type: string}
                                  required: [id, name, sha256]
                            required: [at, title, text, documents]
                      required: [id, kind, customer, about, status, open, amount, claim, cost, thread]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        kind:
                          type: string
                          enum: [force-majeure, penalties, measures]
                        customer: {type: string}
                        overdue: {type: boolean}
                        for_staff: {type: boolean}
                        what: {type: string}
                        due_date: {type: string, format: date}
                      required: [id, kind, customer, overdue, for_staff, what, due_date]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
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
                      required: [standard, authority, alleged_date, findings_date, proposed, amount, reported_date, id, findings,
                        costs]
                required: [count, next, previous, results]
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
        schema: {type: string, pattern: '^\d{4}-\d\d$'}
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        simulated: {type: boolean}
                        shares:
                          type: array
                          items:
                            type: object
                            properties:
                              id: {type: integer}
                              customer: {type: string}
                              amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            required: [id, customer, amount]
                      required: [start, stop, amount, simulated, shares]
                  total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  days:
                    type: array
                    items:
                      type: object
                      properties:
                        day: {type: string, format: date}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [day, amount]
                  updating: {type: boolean}
                required: [count, next, previous, results, total, days, updating]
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
      - in: query
        name: first
        schema: {type: string, format: date}
      - in: query
        name: kind
        schema:
          type: string
          enum: [curtailment, limit, redispatch_up, redispatch_down, load_shed]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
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
                          items:
                            type: object
                            properties:
                              start: {type: string, format: date-time}
                              stop:
                                type: [string, 'null']
                                format: date-time
                              mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            required: [start, stop, mw]
                      required: [order_id, resource, kind, channel, cause, tag_id, issuer, issued_at, approved_at, steps]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        customer: {type: string}
                        link: {type: string}
                        simulated: {type: boolean}
                        stale: {type: boolean}
                        group:
                          type: [string, 'null']
                        level1_ack:
                          type: [string, 'null']
                        level2_ack:
                          type: [string, 'null']
                        generation_time:
                          type: [string, 'null']
                          format: date-time
                        inc_frozen_at:
                          type: [string, 'null']
                          format: date-time
                        level1_ack_time:
                          type: [string, 'null']
                          format: date-time
                        level2_ack_time:
                          type: [string, 'null']
                          format: date-time
                        generation_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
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
                        group_inc_target_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        group_dec_target_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        dec_share_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        penalties_so_far:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        target_unknown_from:
                          type: [string, 'null']
                          format: date-time
                        missing:
                          type: array
                          items: {type: string}
                        time: {type: string, format: date-time}
                        expected_cuts_mw:
                          type: object
                          additionalProperties: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        echo_mismatches:
                          type: array
                          items: {type: string}
                        order:
                          type: [object, 'null']
                          properties:
                            interval_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            estimate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            orders:
                              type: array
                              items: {type: string}
                            instructions:
                              type: array
                              items:
                                type: object
                                properties:
                                  window_start:
                                    type: [string, 'null']
                                    format: date-time
                                  next_start:
                                    type: [string, 'null']
                                    format: date-time
                                  stay:
                                    type: string
                                    enum: [at_or_above, at_or_below]
                                  mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                                  start: {type: string, format: date-time}
                                  next_mw:
                                    type: [string, 'null']
                                    pattern: ^-?\d+(\.\d+)?$
                                required: [window_start, next_start, stay, mw, start, next_mw]
                            enforced_mw:
                              type: [string, 'null']
                              pattern: ^-?\d+(\.\d+)?$
                            touch_owed: {type: boolean}
                            exemption_lost_at:
                              type: [string, 'null']
                              format: date-time
                            replacements:
                              type: array
                              items:
                                type: object
                                properties:
                                  code: {type: string}
                                  mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                                  terminate_before: {type: string, format: date-time}
                                required: [code, mw, terminate_before]
                            charge_id:
                              type: [integer, 'null']
                          required: [interval_kwh, estimate, orders, instructions, enforced_mw, touch_owed, exemption_lost_at,
                            replacements, charge_id]
                        points_sent: {type: object, additionalProperties: true}
                      required: [resource, customer, link, simulated, stale, group, level1_ack, level2_ack, generation_time,
                        inc_frozen_at, level1_ack_time, level2_ack_time, generation_mw, schedule_mw, inc_allocation_mw, dec_allocation_mw,
                        inc_target_mw, dec_target_mw, group_inc_target_mw, group_dec_target_mw, dec_share_mw, penalties_so_far,
                        target_unknown_from, missing, time, expected_cuts_mw, echo_mismatches, order, points_sent]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  resource: {type: string}
                  customer: {type: string}
                  link: {type: string}
                  simulated: {type: boolean}
                  stale: {type: boolean}
                  group:
                    type: [string, 'null']
                  level1_ack:
                    type: [string, 'null']
                  level2_ack:
                    type: [string, 'null']
                  generation_time:
                    type: [string, 'null']
                    format: date-time
                  inc_frozen_at:
                    type: [string, 'null']
                    format: date-time
                  level1_ack_time:
                    type: [string, 'null']
                    format: date-time
                  level2_ack_time:
                    type: [string, 'null']
                    format: date-time
                  generation_mw:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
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
                  group_inc_target_mw:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  group_dec_target_mw:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  dec_share_mw:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  penalties_so_far:
                    type: [string, 'null']
                    pattern: ^-?\d+(\.\d+)?$
                  target_unknown_from:
                    type: [string, 'null']
                    format: date-time
                  missing:
                    type: array
                    items: {type: string}
                  time: {type: string, format: date-time}
                  expected_cuts_mw:
                    type: object
                    additionalProperties: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  echo_mismatches:
                    type: array
                    items: {type: string}
                  order:
                    type: [object, 'null']
                    properties:
                      interval_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      estimate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      orders:
                        type: array
                        items: {type: string}
                      instructions:
                        type: array
                        items:
                          type: object
                          properties:
                            window_start:
                              type: [string, 'null']
                              format: date-time
                            next_start:
                              type: [string, 'null']
                              format: date-time
                            stay:
                              type: string
                              enum: [at_or_above, at_or_below]
                            mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            start: {type: string, format: date-time}
                            next_mw:
                              type: [string, 'null']
                              pattern: ^-?\d+(\.\d+)?$
                          required: [window_start, next_start, stay, mw, start, next_mw]
                      enforced_mw:
                        type: [string, 'null']
                        pattern: ^-?\d+(\.\d+)?$
                      touch_owed: {type: boolean}
                      exemption_lost_at:
                        type: [string, 'null']
                        format: date-time
                      replacements:
                        type: array
                        items:
                          type: object
                          properties:
                            code: {type: string}
                            mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            terminate_before: {type: string, format: date-time}
                          required: [code, mw, terminate_before]
                      charge_id:
                        type: [integer, 'null']
                    required: [interval_kwh, estimate, orders, instructions, enforced_mw, touch_owed, exemption_lost_at, replacements,
                      charge_id]
                  points_sent: {type: object, additionalProperties: true}
                required: [resource, customer, link, simulated, stale, group, level1_ack, level2_ack, generation_time, inc_frozen_at,
                  level1_ack_time, level2_ack_time, generation_mw, schedule_mw, inc_allocation_mw, dec_allocation_mw, inc_target_mw,
                  dec_target_mw, group_inc_target_mw, group_dec_target_mw, dec_share_mw, penalties_so_far, target_unknown_from,
                  missing, time, expected_cuts_mw, echo_mismatches, order, points_sent]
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
      tags: [readings]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        start: {type: string, format: date-time}
                        seconds: {type: integer}
                        mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [start, seconds, mw]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  at: {type: string, format: date-time}
                  area:
                    type: object
                    properties:
                      stale: {type: boolean}
                      simulated: {type: boolean}
                      time:
                        type: [string, 'null']
                        format: date-time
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
                      state:
                        type: [integer, 'null']
                      state_name:
                        type: [string, 'null']
                      next_change:
                        type: [string, 'null']
                        format: date-time
                      outlook:
                        type: array
                        items: {type: string}
                    required: [stale, simulated, time, since, total_mw, balancing_mw, percent, inc_max_mw, dec_max_mw, state,
                      state_name, next_change, outlook]
                  plants:
                    type: array
                    items:
                      type: object
                      properties:
                        resource: {type: string}
                        customer: {type: string}
                        link: {type: string}
                        simulated: {type: boolean}
                        stale: {type: boolean}
                        group:
                          type: [string, 'null']
                        level1_ack:
                          type: [string, 'null']
                        level2_ack:
                          type: [string, 'null']
                        generation_time:
                          type: [string, 'null']
                          format: date-time
                        inc_frozen_at:
                          type: [string, 'null']
                          format: date-time
                        level1_ack_time:
                          type: [string, 'null']
                          format: date-time
                        level2_ack_time:
                          type: [string, 'null']
                          format: date-time
                        generation_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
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
                        group_inc_target_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        group_dec_target_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        dec_share_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        penalties_so_far:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                        target_unknown_from:
                          type: [string, 'null']
                          format: date-time
                        missing:
                          type: array
                          items: {type: string}
                        time: {type: string, format: date-time}
                        expected_cuts_mw:
                          type: object
                          additionalProperties: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        echo_mismatches:
                          type: array
                          items: {type: string}
                        order:
                          type: [object, 'null']
                          properties:
                            interval_kwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            estimate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            orders:
                              type: array
                              items: {type: string}
                            instructions:
                              type: array
                              items:
                                type: object
                                properties:
                                  window_start:
                                    type: [string, 'null']
                                    format: date-time
                                  next_start:
                                    type: [string, 'null']
                                    format: date-time
                                  stay:
                                    type: string
                                    enum: [at_or_above, at_or_below]
                                  mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                                  start: {type: string, format: date-time}
                                  next_mw:
                                    type: [string, 'null']
                                    pattern: ^-?\d+(\.\d+)?$
                                required: [window_start, next_start, stay, mw, start, next_mw]
                            enforced_mw:
                              type: [string, 'null']
                              pattern: ^-?\d+(\.\d+)?$
                            touch_owed: {type: boolean}
                            exemption_lost_at:
                              type: [string, 'null']
                              format: date-time
                            replacements:
                              type: array
                              items:
                                type: object
                                properties:
                                  code: {type: string}
                                  mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                                  terminate_before: {type: string, format: date-time}
                                required: [code, mw, terminate_before]
                            charge_id:
                              type: [integer, 'null']
                          required: [interval_kwh, estimate, orders, instructions, enforced_mw, touch_owed, exemption_lost_at,
                            replacements, charge_id]
                        points_sent: {type: object, additionalProperties: true}
                      required: [resource, customer, link, simulated, stale, group, level1_ack, level2_ack, generation_time,
                        inc_frozen_at, level1_ack_time, level2_ack_time, generation_mw, schedule_mw, inc_allocation_mw, dec_allocation_mw,
                        inc_target_mw, dec_target_mw, group_inc_target_mw, group_dec_target_mw, dec_share_mw, penalties_so_far,
                        target_unknown_from, missing, time, expected_cuts_mw, echo_mismatches, order, points_sent]
                  events:
                    type: array
                    items:
                      type: object
                      properties:
                        state_name: {type: string}
                        reason: {type: string}
                        announced: {type: boolean}
                        simulated: {type: boolean}
                        time: {type: string, format: date-time}
                        state: {type: integer}
                        computed_state:
                          type: [integer, 'null']
                      required: [state_name, reason, announced, simulated, time, state, computed_state]
                required: [at, area, plants, events]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        balancing_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        inc_max_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        dec_max_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        time: {type: string, format: date-time}
                        total_mw:
                          type: [string, 'null']
                          pattern: ^-?\d+(\.\d+)?$
                      required: [balancing_mw, inc_max_mw, dec_max_mw, time, total_mw]
                  simulated: {type: boolean}
                required: [count, next, previous, results, simulated]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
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
                        simulated: {type: boolean}
                        held_from:
                          type: [string, 'null']
                          format: date-time
                        held_until:
                          type: [string, 'null']
                          format: date-time
                      required: [resource, customer, kind, link, group, capacity_mw, inc_allocation_mw, dec_allocation_mw,
                        simulated, held_from, held_until]
                required: [count, next, previous, results]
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
              schema: {type: object, additionalProperties: true}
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        version: {type: integer}
                        kind: {type: string}
                        customer: {type: string}
                        subject: {type: string}
                        title: {type: string}
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        assessed_at: {type: string, format: date-time}
                        provisional:
                          type: [string, 'null']
                        blocked:
                          type: [string, 'null']
                        review:
                          type: [string, 'null']
                        simulated: {type: boolean}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [id, version, kind, customer, subject, title, start, stop, assessed_at, provisional, blocked,
                        review, simulated, amount]
                  total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  updating: {type: boolean}
                required: [count, next, previous, results, total, updating]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  version: {type: integer}
                  kind: {type: string}
                  customer: {type: string}
                  subject: {type: string}
                  title: {type: string}
                  start: {type: string, format: date-time}
                  stop: {type: string, format: date-time}
                  assessed_at: {type: string, format: date-time}
                  provisional:
                    type: [string, 'null']
                  blocked:
                    type: [string, 'null']
                  review:
                    type: [string, 'null']
                  simulated: {type: boolean}
                  amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  is_current: {type: boolean}
                  rows:
                    type: array
                    items:
                      anyOf:
                      - type: object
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
                          rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          provisional: {type: boolean}
                          flagged_under_both: {type: boolean}
                          tiers:
                            type: array
                            items: {type: integer}
                          lmp:
                            type: [string, 'null']
                            pattern: ^-?\d+(\.\d+)?$
                        required: [start, reason, workings, resource, basis, planned_mwh, atf_mwh, metered_mwh, deviation_mwh,
                          rate, charge, forfeited, waived, provisional, flagged_under_both, tiers, lmp]
                      - type: object
                        properties:
                          start: {type: string, format: date-time}
                          reason: {type: string}
                          workings:
                            type: array
                            items: {type: string}
                          offset: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          demand_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          total_demand_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          customer: {type: string}
                          stop: {type: string, format: date-time}
                        required: [start, reason, workings, offset, demand_mwh, total_demand_mwh, amount, customer, stop]
                      - type: object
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
                        required: [start, reason, workings, transaction_id, participant, intertie, direction, failed_mwh,
                          charge, review, provisional]
                  tariff:
                    type: array
                    items:
                      type: object
                      properties:
                        parameter: {type: string}
                        value: {type: string}
                        source: {type: string}
                        start: {type: string, format: date-time}
                      required: [parameter, value, source, start]
                  findings:
                    type: array
                    items:
                      type: object
                      properties:
                        at: {type: string, format: date-time}
                        waived: {type: boolean}
                        reason: {type: string}
                      required: [at, waived, reason]
                  unreviewed:
                    type: array
                    items: {type: string, format: date-time}
                required: [id, version, kind, customer, subject, title, start, stop, assessed_at, provisional, blocked, review,
                  simulated, amount, is_current, rows, tariff, findings, unreviewed]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        version: {type: integer}
                        kind: {type: string}
                        customer: {type: string}
                        subject: {type: string}
                        title: {type: string}
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        assessed_at: {type: string, format: date-time}
                        provisional:
                          type: [string, 'null']
                        blocked:
                          type: [string, 'null']
                        review:
                          type: [string, 'null']
                        simulated: {type: boolean}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        prompted_by:
                          type: array
                          items: {type: string}
                      required: [id, version, kind, customer, subject, title, start, stop, assessed_at, provisional, blocked,
                        review, simulated, amount, prompted_by]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  id: {type: integer}
                  version: {type: integer}
                  kind: {type: string}
                  customer: {type: string}
                  subject: {type: string}
                  title: {type: string}
                  start: {type: string, format: date-time}
                  stop: {type: string, format: date-time}
                  assessed_at: {type: string, format: date-time}
                  provisional:
                    type: [string, 'null']
                  blocked:
                    type: [string, 'null']
                  review:
                    type: [string, 'null']
                  simulated: {type: boolean}
                  amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  is_current: {type: boolean}
                  rows:
                    type: array
                    items:
                      anyOf:
                      - type: object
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
                          rate: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          charge: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          forfeited: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          waived: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          provisional: {type: boolean}
                          flagged_under_both: {type: boolean}
                          tiers:
                            type: array
                            items: {type: integer}
                          lmp:
                            type: [string, 'null']
                            pattern: ^-?\d+(\.\d+)?$
                        required: [start, reason, workings, resource, basis, planned_mwh, atf_mwh, metered_mwh, deviation_mwh,
                          rate, charge, forfeited, waived, provisional, flagged_under_both, tiers, lmp]
                      - type: object
                        properties:
                          start: {type: string, format: date-time}
                          reason: {type: string}
                          workings:
                            type: array
                            items: {type: string}
                          offset: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          demand_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          total_demand_mwh: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                          customer: {type: string}
                          stop: {type: string, format: date-time}
                        required: [start, reason, workings, offset, demand_mwh, total_demand_mwh, amount, customer, stop]
                      - type: object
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
                        required: [start, reason, workings, transaction_id, participant, intertie, direction, failed_mwh,
                          charge, review, provisional]
                  tariff:
                    type: array
                    items:
                      type: object
                      properties:
                        parameter: {type: string}
                        value: {type: string}
                        source: {type: string}
                        start: {type: string, format: date-time}
                      required: [parameter, value, source, start]
                  findings:
                    type: array
                    items:
                      type: object
                      properties:
                        at: {type: string, format: date-time}
                        waived: {type: boolean}
                        reason: {type: string}
                      required: [at, waived, reason]
                  unreviewed:
                    type: array
                    items: {type: string, format: date-time}
                required: [id, version, kind, customer, subject, title, start, stop, assessed_at, provisional, blocked, review,
                  simulated, amount, is_current, rows, tariff, findings, unreviewed]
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
      - in: query
        name: month
        schema: {type: string, pattern: '^\d{4}-\d\d$'}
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        number: {type: string}
                        form: {type: string}
                        customer: {type: string}
                        note: {type: string}
                        issued_by: {type: string}
                        id: {type: integer}
                        month: {type: string, pattern: '^\d{4}-\d\d$'}
                        issued_at: {type: string, format: date-time}
                        total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        simulated: {type: boolean}
                      required: [number, form, customer, note, issued_by, id, month, issued_at, total, simulated]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  number: {type: string}
                  form: {type: string}
                  customer: {type: string}
                  note: {type: string}
                  issued_by: {type: string}
                  id: {type: integer}
                  month: {type: string, pattern: '^\d{4}-\d\d$'}
                  issued_at: {type: string, format: date-time}
                  total: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  simulated: {type: boolean}
                  lines:
                    type: array
                    items:
                      type: object
                      properties:
                        cause: {type: string}
                        kind: {type: string}
                        resource: {type: string}
                        description: {type: string}
                        note: {type: string}
                        item: {type: integer}
                        version:
                          type: [integer, 'null']
                        start: {type: string, format: date-time}
                        stop:
                          type: [string, 'null']
                          format: date-time
                        adjusts:
                          type: [object, 'null']
                          properties:
                            statement: {type: integer}
                            line: {type: integer}
                          required: [statement, line]
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        line: {type: integer}
                        parts:
                          type: array
                          items:
                            type: object
                            properties:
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
                              label: {type: string}
                              detail: {type: string}
                              start: {type: string, format: date-time}
                              amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            required: [kwh, rate, before, after, label, detail, start, amount]
                      required: [cause, kind, resource, description, note, item, version, start, stop, adjusts, amount, line,
                        parts]
                  set_apart:
                    type: array
                    items:
                      type: object
                      properties:
                        description: {type: string}
                        start: {type: string, format: date-time}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        why: {type: string}
                      required: [description, start, amount, why]
                  later:
                    type: array
                    items:
                      type: object
                      properties:
                        cause: {type: string}
                        kind: {type: string}
                        resource: {type: string}
                        description: {type: string}
                        note: {type: string}
                        item: {type: integer}
                        version:
                          type: [integer, 'null']
                        start: {type: string, format: date-time}
                        stop:
                          type: [string, 'null']
                          format: date-time
                        adjusts:
                          type: [object, 'null']
                          properties:
                            statement: {type: integer}
                            line: {type: integer}
                          required: [statement, line]
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        statement: {type: integer}
                        line: {type: integer}
                        number: {type: string}
                        customer: {type: string}
                        issued_at: {type: string, format: date-time}
                      required: [cause, kind, resource, description, note, item, version, start, stop, adjusts, amount, statement,
                        line, number, customer, issued_at]
                required: [number, form, customer, note, issued_by, id, month, issued_at, total, simulated, lines, set_apart,
                  later]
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
              schema:
                type: object
                properties:
                  cause: {type: string}
                  kind: {type: string}
                  resource: {type: string}
                  description: {type: string}
                  note: {type: string}
                  item: {type: integer}
                  version:
                    type: [integer, 'null']
                  start: {type: string, format: date-time}
                  stop:
                    type: [string, 'null']
                    format: date-time
                  adjusts:
                    type: [object, 'null']
                    properties:
                      statement: {type: integer}
                      line: {type: integer}
                    required: [statement, line]
                  amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                  statement: {type: integer}
                  line: {type: integer}
                  number: {type: string}
                  customer: {type: string}
                  issued_at: {type: string, format: date-time}
                  parts:
                    type: array
                    items:
                      type: object
                      properties:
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
                        label: {type: string}
                        detail: {type: string}
                        start: {type: string, format: date-time}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [kwh, rate, before, after, label, detail, start, amount]
                  changes:
                    type: [object, 'null']
                    properties:
                      inputs:
                        type: array
                        items:
                          type: object
                          properties:
                            what: {type: string}
                            was: {type: string}
                            became: {type: string}
                          required: [what, was, became]
                      minutes:
                        type: array
                        items:
                          type: object
                          properties:
                            start: {type: string, format: date-time}
                            was:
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
                              required: [reading_mw, level_mw, floor_mw, kwh, rule]
                            became:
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
                              required: [reading_mw, level_mw, floor_mw, kwh, rule]
                          required: [start, was, became]
                      more: {type: boolean}
                    required: [inputs, minutes, more]
                required: [cause, kind, resource, description, note, item, version, start, stop, adjusts, amount, statement,
                  line, number, customer, issued_at, parts, changes]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        id: {type: integer}
                        tag_id: {type: string}
                        resource: {type: string}
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                      required: [id, tag_id, resource, start, stop]
                required: [count, next, previous, results]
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
              schema:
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
                    items:
                      type: object
                      properties:
                        start: {type: string, format: date-time}
                        base_as_of: {type: string, format: date-time}
                        fmm_as_of: {type: string, format: date-time}
                        base_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        fmm_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        atf_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        base_set_by:
                          type: array
                          items: {type: string}
                        fmm_set_by:
                          type: array
                          items: {type: string}
                        atf_set_by:
                          type: array
                          items: {type: string}
                        tag_id: {type: string}
                      required: [start, base_as_of, fmm_as_of, base_mw, fmm_mw, atf_mw, base_set_by, fmm_set_by, atf_set_by,
                        tag_id]
                  steps:
                    type: array
                    items:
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
                        status: {type: string}
                        reason: {type: string}
                        mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [start, stop, submitted_at, decided_at, status, reason, mw]
                  curtailments:
                    type: array
                    items: {type: string}
                  termination:
                    type: [object, 'null']
                    properties:
                      submitted_at: {type: string, format: date-time}
                      start: {type: string, format: date-time}
                    required: [submitted_at, start]
                required: [id, tag_id, resource, start, stop, day, intervals, steps, curtailments, termination]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        parameter: {type: string}
                        value: {type: string}
                        source: {type: string}
                        start:
                          type: [string, 'null']
                          format: date-time
                      required: [parameter, value, source, start]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        transaction_id: {type: string}
                        participant: {type: string}
                        intertie: {type: string}
                        direction: {type: string}
                        start: {type: string, format: date-time}
                        stop: {type: string, format: date-time}
                        predispatch_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        realtime_mw: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                        reason:
                          type: [string, 'null']
                        miso_realtime: {type: boolean}
                      required: [transaction_id, participant, intertie, direction, start, stop, predispatch_mw, realtime_mw,
                        reason, miso_realtime]
                required: [count, next, previous, results]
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
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        customers: {type: integer}
                        ready: {type: integer}
                        set_apart: {type: integer}
                        month: {type: string, pattern: '^\d{4}-\d\d$'}
                        amount: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                      required: [customers, ready, set_apart, month, amount]
                required: [count, next, previous, results]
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
      summary: The files that staff have sent, for staff
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: state
        schema:
          type: string
          enum: [reading, refused, previewed, storing, waiting, stored, rejected, discarded]
      tags: [uploads]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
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
                      required: [id, size, name, sha256, reason, state, problems, by, sent_at, import]
                required: [count, next, previous, results]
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
              schema:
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
                  settings:
                    type: object
                    additionalProperties: {type: string}
                  preview:
                    type: [object, 'null']
                    properties:
                      correction_count: {type: integer}
                      charge_count: {type: integer}
                      notices:
                        type: array
                        items: {type: string}
                      tables:
                        type: array
                        items:
                          type: object
                          properties:
                            rows: {type: integer}
                            added: {type: integer}
                            corrected: {type: integer}
                            unchanged: {type: integer}
                            name: {type: string}
                            zone: {type: string}
                            unit:
                              type: [string, 'null']
                            range:
                              type: [string, 'null']
                            columns:
                              type: object
                              additionalProperties: {type: string}
                          required: [rows, added, corrected, unchanged, name, zone, unit, range, columns]
                      series:
                        type: array
                        items:
                          type: object
                          properties:
                            label: {type: string}
                            range: {type: string}
                            gaps:
                              type: [string, 'null']
                            beyond:
                              type: [string, 'null']
                            values: {type: integer}
                          required: [label, range, gaps, beyond, values]
                      corrections:
                        type: array
                        items:
                          type: object
                          properties:
                            what: {type: string}
                            before: {type: string}
                            after: {type: string}
                          required: [what, before, after]
                      charges:
                        type: array
                        items:
                          type: object
                          properties:
                            before: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            after: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                            title: {type: string}
                            issued: {type: boolean}
                          required: [before, after, title, issued]
                      difference: {type: string, pattern: '^-?\d+(\.\d+)?$'}
                    required: [correction_count, charge_count, notices, tables, series, corrections, charges, difference]
                required: [id, size, name, sha256, reason, state, problems, by, sent_at, import, settings, preview]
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
      summary: Every account, for staff
      parameters:
      - in: query
        name: page
        schema: {type: integer, minimum: 1}
      - in: query
        name: role
        schema:
          type: string
          enum: [operator, analyst, staff, feed]
      tags: [users]
      security:
      - token: []
      - cookieAuth: []
      responses:
        '200':
          content:
            application/json:
              schema:
                type: object
                properties:
                  count: {type: integer}
                  next:
                    type: [string, 'null']
                  previous:
                    type: [string, 'null']
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        username: {type: string}
                        email: {type: string}
                        customers:
                          type: array
                          items: {type: string}
                        plants:
                          type: array
                          items: {type: string}
                        id: {type: integer}
                        role:
                          type: string
                          enum: [operator, analyst, staff, feed]
                        active: {type: boolean}
                      required: [username, email, customers, plants, id, role, active]
                required: [count, next, previous, results]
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
  securitySchemes:
    cookieAuth: {type: apiKey, in: cookie, name: touchline_session}
    token: {type: http, scheme: bearer}
  schemas:
    Error:
      type: object
      properties:
        detail: {type: string}
        problems:
          type: array
          items:
            type: object
            properties:
              file: {type: string}
              cause: {type: string}
              row:
                type: [integer, 'null']
              column:
                type: [string, 'null']
            required: [file, cause, row, column]
      required: [detail, problems]
