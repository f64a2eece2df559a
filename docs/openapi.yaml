openapi: 3.1.0
info:
  title: hrtd
  version: '1'
  description: |
    api.md explains the API and its limits, and events.md the members of each event. Times are Unix seconds. `x-role` is
    the least role that may use an operation. Later releases may add routes and members.
  license: {name: MIT, identifier: MIT}
servers:
  - url: http://127.0.0.1:8480
security:
  - token: []
  - session: []

paths:
  /healthz:
    get:
      operationId: getHealth
      summary: Whether the daemon runs, and stores
      x-role: none
      security: []
      responses:
        '200':
          description: It runs, whether or not it can store
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Health'}
        4XX: {$ref: '#/components/responses/Refused'}
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics, without names or measured values
      x-role: none
      security: []
      responses:
        '200':
          description: Prometheus' text format
          content:
            text/plain:
              schema: {type: string}
        4XX: {$ref: '#/components/responses/Refused'}
  /ws:
    get:
      operationId: openWebsocket
      summary: Events and waves as they happen
      description: Each text message is a list of `Event`. api.md describes the rest.
      x-role: display
      responses:
        '101': {description: The websocket is open}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/session:
    get:
      operationId: getSession
      summary: Who is calling
      x-role: display
      responses:
        '200':
          description: The caller
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Session'}
        4XX: {$ref: '#/components/responses/Refused'}
    post:
      operationId: signIn
      summary: Sign in
      x-role: none
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SignIn'}
      responses:
        '200':
          description: Signed in; the cookie is set
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Session'}
        '401': {$ref: '#/components/responses/SignInFirst'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
    delete:
      operationId: signOut
      summary: Sign out
      x-role: none
      security: []
      responses:
        '200':
          description: The session has ended
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SignedOut'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds:
    get:
      operationId: listBeds
      summary: Every bed, with what is current for it
      x-role: display
      responses:
        '200':
          description: The beds
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/CurrentBed'}}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/limits:
    get:
      operationId: listLimits
      summary: The names and units of the alarm limits
      x-role: display
      responses:
        '200':
          description: The limits
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Limit'}}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/alert-kinds:
    get:
      operationId: listAlertKinds
      summary: The kinds of alert, gravest first
      x-role: display
      responses:
        '200':
          description: The kinds
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/AlertKind'}}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/webhooks:
    get:
      operationId: listWebhooks
      summary: The state of each webhook
      x-role: admin
      responses:
        '200':
          description: The webhooks
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Webhook'}}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/devices:
    get:
      operationId: listDevices
      summary: The state of each device
      x-role: admin
      responses:
        '200':
          description: The devices
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Device'}}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/alerts:
    get:
      operationId: listAlerts
      summary: Alerts, active and past
      x-role: display
      parameters:
        - $ref: '#/components/parameters/unit'
        - $ref: '#/components/parameters/bed'
        - $ref: '#/components/parameters/encounter'
        - $ref: '#/components/parameters/kind'
        - $ref: '#/components/parameters/open'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Newest first, by `raised`. Without `limit`, every open one is there
          headers:
            Hrtd-Incomplete:
              description: Present if the database could not be read, so that only what is in memory is listed
              schema: {type: string}
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Alert'}}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/alert-load:
    get:
      operationId: getAlertLoad
      summary: Alerts for each bed-hour, and the time to answer
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/unit'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
      responses:
        '200':
          description: The load
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AlertLoad'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/audit:
    get:
      operationId: listAudit
      summary: The audit trail
      x-role: admin
      parameters:
        - $ref: '#/components/parameters/encounter'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Newest first
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/AuditEntry'}}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters:
    get:
      operationId: listEncounters
      summary: Encounters that overlap a time
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/patient'
        - $ref: '#/components/parameters/bed'
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Newest first
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/EncounterSummary'}}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}:
    get:
      operationId: getEncounter
      summary: One encounter, with its latest results
      x-role: display
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/scope'
      responses:
        '200':
          description: The encounter
          content:
            application/json:
              schema: {$ref: '#/components/schemas/EncounterDetail'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
    patch:
      operationId: identify
      summary: Attach or correct the identity, also after discharge
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Identification'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/waves:
    get:
      operationId: getWaves
      summary: At most 120 s of waves, with their beats and gaps
      x-role: display
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/requiredFrom'
        - $ref: '#/components/parameters/requiredTo'
        - $ref: '#/components/parameters/scope'
      responses:
        '200':
          description: The strip
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Strip'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/trend:
    get:
      operationId: getTrend
      summary: The numbers, in even steps
      x-role: display
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/points'
        - $ref: '#/components/parameters/scope'
      responses:
        '200':
          description: Columns of equal length
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Trend'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/beats:
    get:
      operationId: listBeats
      summary: Beats
      x-role: display
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/label'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/order'
        - $ref: '#/components/parameters/scope'
      responses:
        '200':
          description: In order of time
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Beat'}}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/gaps:
    get:
      operationId: listGaps
      summary: Gaps that touch a time
      x-role: display
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/scope'
      responses:
        '200':
          description: Oldest first; at most the last 10,000
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Gap'}}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/results:
    get:
      operationId: listResults
      summary: The history of rhythm, turbulence and indices
      x-role: display
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/order'
        - $ref: '#/components/parameters/scope'
      responses:
        '200':
          description: In order of time
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Result'}}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/tachogram:
    get:
      operationId: getTachogram
      summary: The mean tachogram with its quartiles
      x-role: display
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/scope'
      responses:
        '200':
          description: One for each source
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Bands'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/export.csv:
    get:
      operationId: exportEncounter
      summary: The encounter, for a spreadsheet
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/id'
        - $ref: '#/components/parameters/scope'
      responses:
        '200': {$ref: '#/components/responses/Csv'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/encounters/{id}/notes:
    post:
      operationId: addNote
      summary: Log a blood pressure, symptom, hypotension or note
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewNote'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/patients:
    get:
      operationId: listPatients
      summary: Patients who have a number
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: The most recently treated first
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/PatientSummary'}}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/patients/{name}:
    get:
      operationId: getPatient
      summary: A patient's treatments and pooled turbulence
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: The patient
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PatientHistory'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/patients/{name}/export.csv:
    get:
      operationId: exportPatient
      summary: A row for each treatment
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      responses:
        '200': {$ref: '#/components/responses/Csv'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/alerts/{id}/acknowledge:
    post:
      operationId: acknowledge
      summary: Answer an alert
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/pause-audio:
    post:
      operationId: pauseAudio
      summary: Silence the bed on every screen for a while
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/OnBed'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/resume-audio:
    post:
      operationId: resumeAudio
      summary: End the silence
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/OnBed'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/admit:
    post:
      operationId: admit
      summary: End the bed's encounter and start a new one
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Admission'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/discharge:
    post:
      operationId: discharge
      summary: End the encounter and go to standby
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/OnBed'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/standby:
    post:
      operationId: standby
      summary: The same, expecting that the patient may come back
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/OnBed'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/move:
    post:
      operationId: move
      summary: Take the encounter to another bed
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Move'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/relearn:
    post:
      operationId: relearn
      summary: Learn the normal beat and pulse anew
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/OnBed'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/limits:
    post:
      operationId: setLimits
      summary: Set this patient's alarm limits
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/LimitChange'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/beds/{name}/notices:
    post:
      operationId: setNotices
      summary: Set which of this patient's alerts sound
      x-role: nurse
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NoticeChange'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}
  /api/v1/webhooks/{name}/test:
    post:
      operationId: testWebhook
      summary: Send a test message, and wait for its server's answer
      x-role: admin
      parameters:
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/oddName'
      responses:
        '200': {$ref: '#/components/responses/Done'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
        4XX: {$ref: '#/components/responses/Refused'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: From `hrtd user token NAME`}
    session:
      type: apiKey
      in: cookie
      name: hrtd-8480
      description: Set by signing in. It is named after the port, and starts with `__Host-` under TLS

  parameters:
    id: {name: id, in: path, required: true, schema: {type: integer, minimum: 1}}
    name: {name: name, in: path, required: true, description: The bed's or webhook's name or the patient's number, schema: {type: string}}
    oddName:
      name: name
      in: query
      description: Takes the place of `-` in the path, for a name such as `..` that a path cannot carry
      schema: {type: string}
    from: {name: from, in: query, schema: {type: number}}
    to: {name: to, in: query, schema: {type: number}}
    requiredFrom: {name: from, in: query, required: true, schema: {type: number}}
    requiredTo: {name: to, in: query, required: true, schema: {type: number}}
    limit:
      name: limit
      in: query
      description: The default is 200 for encounters and patients, and otherwise 1,000
      schema: {type: integer, minimum: 1, maximum: 10000}
    order: {name: order, in: query, schema: {enum: [oldest, newest], default: oldest}}
    scope:
      name: scope
      in: query
      description: With `treatment`, all the encounters of this one's treatment
      schema: {enum: [encounter, treatment], default: encounter}
    points: {name: points, in: query, description: The most, schema: {type: integer, minimum: 1, maximum: 4000, default: 600}}
    unit:
      name: unit
      in: query
      description: A bed without a unit is in its node's name, or else in `-`
      schema: {type: string}
    kind: {name: kind, in: query, schema: {type: string}}
    bed: {name: bed, in: query, schema: {type: string}}
    encounter: {name: encounter, in: query, schema: {type: integer, minimum: 1}}
    patient: {name: patient, in: query, description: The patient's number, schema: {type: string}}
    q:
      name: q
      in: query
      description: Words that must each be in the patient's number or name, whatever their case and accents
      schema: {type: string, maxLength: 200}
    open: {name: open, in: query, schema: {type: boolean}}
    label: {name: label, in: query, schema: {$ref: '#/components/schemas/Label'}}
    source: {name: source, in: query, schema: {$ref: '#/components/schemas/Source'}}
    type:
      name: type
      in: query
      description: The default is all but `tachogram`
      schema: {enum: [rhythm, turbulence, indices, tachogram]}

  responses:
    Done:
      description: Done and stored
      content:
        application/json:
          schema:
            type: object
            required: [encounter]
            properties:
              encounter: {$ref: '#/components/schemas/MaybeId'}
              deferred: {const: true, description: A relearn waits until a lethal condition is over}
    Csv:
      description: UTF-8, in which typed text stays text in a spreadsheet
      content:
        text/csv:
          schema: {type: string}
    Refused:
      description: A bad request (400), no session (401), too low a role or a foreign page (403), or a limit (408, 411, 413, 429)
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
    SignInFirst:
      description: The name or the password is wrong
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
    NotFound:
      description: There is no such thing
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
    Conflict:
      description: The bed is not as the request supposes, or with `question` the action needs confirming; nothing was done
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
    Unavailable:
      description: The daemon is busy, or the database, a node or a webhook is failing. For an action, the words say whether it took effect
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}

  schemas:
    MaybeText: {type: [string, 'null']}
    MaybeNumber: {type: [number, 'null']}
    MaybeId: {type: [integer, 'null'], minimum: 1}
    Column: {type: array, items: {$ref: '#/components/schemas/MaybeNumber'}}
    Intervals: {type: array, minItems: 22, maxItems: 22, items: {$ref: '#/components/schemas/MaybeNumber'}}
    MaybeRange: {type: [array, 'null'], minItems: 2, maxItems: 2, items: {$ref: '#/components/schemas/MaybeNumber'}}
    Names: {type: array, items: {type: string}}
    Source: {enum: [ecg, ppg]}
    Label: {enum: ['N', V, S, Q]}
    Priority: {enum: [high, medium, low]}
    Notice: {enum: [sound, show, log]}
    NoteKind: {enum: [blood-pressure, symptom, hypotension, note]}
    SignalState: {enum: [good, learning, poor, flat, 'off', lost, null]}
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string, description: The cause in words}
        has_accounts: {type: boolean, description: With a 401}
        field: {type: string, description: 'With a 400, the limit or the kind of alert that was refused'}
        question:
          description: With a 409 that `confirm` would lift
          enum: [identity, target-expects-patient, target-likely-same-patient, target-likely-other-patient]
    Health:
      type: object
      required: [status, storing]
      properties:
        status: {enum: [ok, degraded]}
        storing: {type: boolean}
    SignIn:
      type: object
      required: [user, password]
      properties:
        user: {type: string}
        password: {type: string}
    Session:
      type: object
      required: [user, role, auth, expires, version]
      properties:
        user: {type: string}
        role: {enum: [display, nurse, admin]}
        auth: {type: boolean}
        expires: {$ref: '#/components/schemas/MaybeNumber'}
        version: {type: string}
    SignedOut:
      type: object
      required: [stored]
      properties:
        stored: {type: boolean, description: 'If false, a restart before the disk recovers would undo it'}

    # What staff send. Members that are not listed are refused.
    OnBed:
      type: object
      properties:
        encounter: {$ref: '#/components/schemas/MaybeId', description: The one that the user sees}
    Patient:
      type: object
      properties:
        id: {$ref: '#/components/schemas/MaybeText'}
        name: {$ref: '#/components/schemas/MaybeText'}
        born: {type: [string, 'null'], format: date}
    MaybePatient: {oneOf: [{$ref: '#/components/schemas/Patient'}, {type: 'null'}]}
    Admission:
      allOf: [{$ref: '#/components/schemas/OnBed'}]
      type: object
      properties:
        patient: {$ref: '#/components/schemas/MaybePatient'}
        paced: {type: boolean}
        usual_wide_qrs: {type: boolean}
        known_af: {type: boolean}
        cuff_on_probe_arm: {type: boolean}
        confirm: {type: boolean}
    Move:
      allOf: [{$ref: '#/components/schemas/OnBed'}]
      type: object
      required: [to]
      properties:
        to: {type: string}
        same_patient: {type: boolean, description: Whether the target's unnamed patient is the one who moves}
        confirm: {type: boolean}
    LimitChange:
      allOf: [{$ref: '#/components/schemas/OnBed'}]
      type: object
      required: [limits]
      properties:
        limits: {type: object, additionalProperties: {$ref: '#/components/schemas/MaybeNumber'}}
    NoticeChange:
      allOf: [{$ref: '#/components/schemas/OnBed'}]
      type: object
      required: [notices]
      properties:
        notices: {type: object, additionalProperties: {enum: [sound, show, log, null]}}
    Identification:
      type: object
      properties:
        patient: {$ref: '#/components/schemas/MaybePatient'}
        paced: {type: boolean}
        usual_wide_qrs: {type: boolean}
        known_af: {type: boolean}
        cuff_on_probe_arm: {type: boolean}
        same_patient: {type: boolean}
        confirm: {type: boolean}
    NewNote:
      type: object
      required: [kind]
      properties:
        kind: {$ref: '#/components/schemas/NoteKind'}
        systolic: {$ref: '#/components/schemas/MaybeNumber'}
        diastolic: {$ref: '#/components/schemas/MaybeNumber'}
        text: {$ref: '#/components/schemas/MaybeText'}
        t: {type: number}

    # Events. The research members of some are in events.md alone.
    Event:
      description: As the websocket sends it
      type: object
      required: [bed, encounter]
      properties:
        bed: {$ref: '#/components/schemas/MaybeText'}
        encounter: {$ref: '#/components/schemas/MaybeId'}
      oneOf:
        - $ref: '#/components/schemas/Hello'
        - $ref: '#/components/schemas/Tick'
        - $ref: '#/components/schemas/Bed'
        - $ref: '#/components/schemas/EncounterEvent'
        - $ref: '#/components/schemas/Note'
        - $ref: '#/components/schemas/ClockStep'
        - $ref: '#/components/schemas/Outage'
        - $ref: '#/components/schemas/Beat'
        - $ref: '#/components/schemas/Numbers'
        - $ref: '#/components/schemas/Rhythm'
        - $ref: '#/components/schemas/Tachogram'
        - $ref: '#/components/schemas/Turbulence'
        - $ref: '#/components/schemas/Agreement'
        - $ref: '#/components/schemas/Indices'
        - $ref: '#/components/schemas/Totals'
        - $ref: '#/components/schemas/Teaching'
        - $ref: '#/components/schemas/Gap'
        - $ref: '#/components/schemas/Alert'
    Result:
      oneOf:
        - $ref: '#/components/schemas/Rhythm'
        - $ref: '#/components/schemas/Turbulence'
        - $ref: '#/components/schemas/Indices'
        - $ref: '#/components/schemas/Tachogram'
    Hello:
      type: object
      required: [type, t, version]
      properties:
        type: {const: hello}
        t: {type: number}
        version: {type: string}
    Tick:
      type: object
      required: [type, t]
      properties:
        type: {const: tick}
        t: {type: number}
    ClockStep:
      type: object
      required: [type, t, since, shift_s, into, first_id]
      properties:
        type: {const: clock-step}
        t: {type: number}
        since: {type: number}
        shift_s: {type: number}
        into: {type: integer}
        first_id: {type: integer}
    Outage:
      type: object
      required: [type, t, start, end, cause, node]
      properties:
        type: {const: outage}
        t: {type: number}
        start: {type: number}
        end: {type: number}
        cause: {enum: [stopped, crashed, frozen]}
        node: {$ref: '#/components/schemas/MaybeText'}
    Signal:
      type: object
      required: [rate_hz, names, calibrated]
      properties:
        rate_hz: {type: number}
        names: {$ref: '#/components/schemas/Names'}
        calibrated: {type: boolean}
    Signals:
      type: object
      required: [ecg, ppg]
      properties:
        ecg: {oneOf: [{$ref: '#/components/schemas/Signal'}, {type: 'null'}]}
        ppg: {oneOf: [{$ref: '#/components/schemas/Signal'}, {type: 'null'}]}
    Predecessor:
      type: object
      required: [encounter, patient, paced]
      properties:
        encounter: {type: integer}
        patient: {$ref: '#/components/schemas/MaybePatient'}
        paced: {type: boolean}
    BedLimit:
      type: object
      required: [value, profile, min, max]
      properties:
        value: {type: number}
        profile: {type: number}
        min: {type: number}
        max: {type: number}
    BedNotice:
      type: object
      required: [value, profile, quietest]
      properties:
        value: {$ref: '#/components/schemas/Notice'}
        profile: {$ref: '#/components/schemas/Notice'}
        quietest: {$ref: '#/components/schemas/Notice'}
        turned_down: {const: true}
    AudioPause:
      type: object
      required: [by, t, until]
      properties:
        by: {type: string}
        t: {type: number}
        until: {type: number}
    Bed:
      type: object
      required: [type, t, bed, node, unit, order, profile, state, signals, encounter, start, patient, paced, follows,
        expects, limits, audio_pause]
      properties:
        type: {const: bed}
        t: {type: number}
        bed: {type: string}
        node: {$ref: '#/components/schemas/MaybeText'}
        unit: {$ref: '#/components/schemas/MaybeText'}
        order: {type: integer}
        profile: {type: string}
        state: {enum: [monitoring, standby, unreachable, removed]}
        signals: {$ref: '#/components/schemas/Signals'}
        encounter: {$ref: '#/components/schemas/MaybeId'}
        start: {$ref: '#/components/schemas/MaybeNumber'}
        patient: {$ref: '#/components/schemas/MaybePatient'}
        paced: {type: [boolean, 'null']}
        usual_wide_qrs: {type: [boolean, 'null']}
        known_af: {type: [boolean, 'null']}
        cuff_on_probe_arm: {type: [boolean, 'null']}
        treatment: {$ref: '#/components/schemas/MaybeId'}
        absent: {type: boolean}
        follows: {oneOf: [{$ref: '#/components/schemas/Predecessor'}, {type: 'null'}]}
        expects: {oneOf: [{$ref: '#/components/schemas/Predecessor'}, {type: 'null'}]}
        limits: {type: object, additionalProperties: {$ref: '#/components/schemas/BedLimit'}}
        notices: {type: object, additionalProperties: {$ref: '#/components/schemas/BedNotice'}}
        audio_pause: {oneOf: [{$ref: '#/components/schemas/AudioPause'}, {type: 'null'}]}
    Encounter:
      type: object
      required: [encounter, bed, start, end, patient, paced, limits, follows]
      properties:
        encounter: {type: integer}
        bed: {type: string}
        start: {type: number}
        end: {$ref: '#/components/schemas/MaybeNumber'}
        patient: {$ref: '#/components/schemas/MaybePatient'}
        paced: {type: boolean}
        usual_wide_qrs: {type: boolean}
        known_af: {type: boolean}
        cuff_on_probe_arm: {type: boolean}
        treatment: {type: integer}
        identified: {$ref: '#/components/schemas/MaybeNumber'}
        limits: {type: object, additionalProperties: {type: number}}
        notices: {type: object, additionalProperties: {$ref: '#/components/schemas/Notice'}}
        follows: {oneOf: [{$ref: '#/components/schemas/Predecessor'}, {type: 'null'}]}
    EncounterEvent:
      allOf: [{$ref: '#/components/schemas/Encounter'}]
      type: object
      required: [type, t]
      properties:
        type: {const: encounter}
        t: {type: number}
    Note:
      type: object
      required: [type, t, id, kind, by, systolic, diastolic, text]
      properties:
        type: {const: note}
        t: {type: number}
        id: {type: integer}
        kind: {$ref: '#/components/schemas/NoteKind'}
        by: {type: string}
        systolic: {$ref: '#/components/schemas/MaybeNumber'}
        diastolic: {$ref: '#/components/schemas/MaybeNumber'}
        text: {$ref: '#/components/schemas/MaybeText'}
    Beat:
      type: object
      required: [type, t, source, label]
      properties:
        type: {const: beat}
        t: {type: number}
        source: {$ref: '#/components/schemas/Source'}
        label: {$ref: '#/components/schemas/Label'}
        pulse: {enum: [PN, PV, PN0, PN1, none, null], description: Null or absent if it has no type}
        after_gap: {const: true}
        transit_ms: {type: number}
    Numbers:
      type: object
      required: [type, t, hr, pr, spo2, pi, vpb_min, transit_ms, ecg_quality, ppg_quality, vpb_source, ecg, ppg]
      properties:
        type: {const: numbers}
        t: {type: number}
        hr: {$ref: '#/components/schemas/MaybeNumber'}
        pr: {$ref: '#/components/schemas/MaybeNumber'}
        spo2: {$ref: '#/components/schemas/MaybeNumber'}
        pi: {$ref: '#/components/schemas/MaybeNumber'}
        vpb_min: {$ref: '#/components/schemas/MaybeNumber'}
        transit_ms: {$ref: '#/components/schemas/MaybeNumber'}
        ecg_quality: {$ref: '#/components/schemas/MaybeNumber'}
        ppg_quality: {$ref: '#/components/schemas/MaybeNumber'}
        vpb_source: {enum: [ecg, ppg, null]}
        premature_min: {type: integer}
        ventricular_percent: {$ref: '#/components/schemas/MaybeNumber'}
        ecg: {$ref: '#/components/schemas/SignalState'}
        ppg: {$ref: '#/components/schemas/SignalState'}
    Rhythm:
      type: object
      required: [type, t, source, rhythm]
      properties:
        type: {const: rhythm}
        t: {type: number}
        source: {$ref: '#/components/schemas/Source'}
        rhythm: {type: string}
    Tachogram:
      type: object
      required: [type, t, source, intervals_ms, span_ms]
      properties:
        type: {const: tachogram}
        t: {type: number}
        source: {$ref: '#/components/schemas/Source'}
        intervals_ms: {$ref: '#/components/schemas/Intervals'}
        span_ms: {type: number}
        bias_ms: {type: array, items: {type: number}}
        withheld: {enum: [af, paced, null]}
    TurbulenceFigures:
      type: object
      required: ['n', needed, enough, to, ts, tt, nts, t_sigma, status, withheld, category, verdict]
      properties:
        source: {$ref: '#/components/schemas/Source'}
        length_s: {type: number, description: Only in a moving window}
        'n': {type: integer}
        pulseless: {type: integer}
        needed: {type: integer}
        enough: {type: boolean}
        to: {$ref: '#/components/schemas/MaybeNumber'}
        ts: {$ref: '#/components/schemas/MaybeNumber'}
        tt: {$ref: '#/components/schemas/MaybeNumber'}
        nts: {$ref: '#/components/schemas/MaybeNumber'}
        t_sigma: {$ref: '#/components/schemas/MaybeNumber'}
        status: {enum: [collecting, provisional, established, withheld]}
        withheld: {enum: [af, paced, null]}
        category: {enum: [0, 1, 2, null]}
        verdict: {enum: [normal, uncertain, reduced, blunted, null]}
        to_ci: {$ref: '#/components/schemas/MaybeRange'}
        ts_ci: {$ref: '#/components/schemas/MaybeRange'}
        cutoffs: {$ref: '#/components/schemas/Cutoffs'}
        mean_ms: {oneOf: [{$ref: '#/components/schemas/Intervals'}, {type: 'null'}]}
    Cutoffs:
      type: object
      required: [to, ts, t_sigma]
      properties:
        to: {type: number}
        ts: {type: number}
        t_sigma: {type: number}
    Turbulence:
      allOf: [{$ref: '#/components/schemas/TurbulenceFigures'}]
      type: object
      required: [type, t, source]
      properties:
        type: {const: turbulence}
        t: {type: number}
        window: {$ref: '#/components/schemas/TurbulenceFigures'}
    BlandAltman:
      type: object
      required: [ecg, ppg, bias, limits]
      properties:
        ecg: {$ref: '#/components/schemas/MaybeNumber'}
        ppg: {$ref: '#/components/schemas/MaybeNumber'}
        bias: {$ref: '#/components/schemas/MaybeNumber'}
        limits: {$ref: '#/components/schemas/MaybeRange'}
    Agreement:
      type: object
      required: [type, t, 'n', to, ts]
      properties:
        type: {const: agreement}
        t: {type: number}
        'n': {type: integer}
        to: {$ref: '#/components/schemas/BlandAltman'}
        ts: {$ref: '#/components/schemas/BlandAltman'}
        transit_ms: {$ref: '#/components/schemas/Intervals'}
    Indices:
      type: object
      required: [type, t, source, 'n', sdnn_ms, rmssd_ms, pnn50, rec, det, lmax, entropy]
      properties:
        type: {const: indices}
        t: {type: number}
        source: {$ref: '#/components/schemas/Source'}
        'n': {type: integer}
        sdnn_ms: {$ref: '#/components/schemas/MaybeNumber'}
        rmssd_ms: {$ref: '#/components/schemas/MaybeNumber'}
        pnn50: {$ref: '#/components/schemas/MaybeNumber'}
        rec: {$ref: '#/components/schemas/MaybeNumber'}
        det: {$ref: '#/components/schemas/MaybeNumber'}
        lmax: {$ref: '#/components/schemas/MaybeNumber'}
        entropy: {$ref: '#/components/schemas/MaybeNumber'}
        ttw_ms: {$ref: '#/components/schemas/MaybeNumber'}
        ttw_n: {type: integer}
        ttw_end: {enum: [maximum, inflection, null]}
        age_years: {$ref: '#/components/schemas/MaybeNumber'}
        r_pre: {$ref: '#/components/schemas/MaybeNumber'}
        r_pre_pre: {$ref: '#/components/schemas/MaybeNumber'}
        force_n: {type: integer}
        force_excluded: {enum: [few-intervals, premature-beats, null]}
        plot: {$ref: '#/components/schemas/Plot'}
    Plot:
      type: object
      required: [nn_ms, radius_ms]
      properties:
        nn_ms: {$ref: '#/components/schemas/Column'}
        radius_ms: {$ref: '#/components/schemas/MaybeNumber'}
        force: {type: array, items: {type: array, minItems: 3, maxItems: 3, items: {type: number}}}
    Totals:
      allOf: [{$ref: '#/components/schemas/Counts'}]
      type: object
      required: [type, t]
      properties:
        type: {const: totals}
        t: {type: number}
        in_encounter: {$ref: '#/components/schemas/Counts'}
    Counts:
      type: object
      required: [beats, vpbs, monitored_s, af_s, rhythm_known_s, af_burden]
      properties:
        beats: {type: integer}
        vpbs: {type: integer}
        premature: {type: integer}
        premature_in_doubt: {type: integer}
        premature_ventricular: {type: number}
        monitored_s: {type: number}
        af_s: {type: number}
        rhythm_known_s: {type: number}
        af_burden: {$ref: '#/components/schemas/MaybeNumber'}
    Teaching:
      type: object
      required: [type, t, taught, discarded]
      properties:
        type: {const: teaching}
        t: {type: number}
        taught: {$ref: '#/components/schemas/MaybeNumber'}
        discarded: {enum: [relearn, identity, null]}
        learned:
          type: object
          required: [beats, clusters, bias_vpbs, bias]
          properties:
            beats: {type: array, items: {type: number}}
            clusters: {type: array, items: {type: array, items: {type: number}}}
            bias_vpbs: {type: number}
            bias: {type: array, items: {type: number}}
    Gap:
      type: object
      required: [type, t, source, start, end, cause]
      properties:
        type: {const: gap}
        t: {type: number}
        source: {$ref: '#/components/schemas/Source'}
        start: {type: number}
        end: {$ref: '#/components/schemas/MaybeNumber'}
        cause: {enum: [sensor-off, device-lost, missing, noise, restart]}
    Acknowledgement:
      type: object
      required: [by, t]
      properties:
        by: {type: string}
        t: {type: number}
    Closure:
      type: object
      required: [cause, user, t]
      properties:
        cause: {enum: [discharge, standby, admit, move, new-patient, source-removed, bed-removed, restart, crash]}
        user: {$ref: '#/components/schemas/MaybeText'}
        t: {type: number}
    Alert:
      type: object
      required: [type, t, id, bed, encounter, state, kind, title, reason, priority, class, onset, raised, cleared,
        acknowledged, escalation, hidden, open]
      properties:
        type: {const: alert}
        t: {type: number}
        id: {type: integer}
        bed: {$ref: '#/components/schemas/MaybeText'}
        encounter: {$ref: '#/components/schemas/MaybeId'}
        state: {enum: [raised, cleared, acknowledged, escalated, updated]}
        kind: {type: string}
        title: {type: string}
        reason: {type: string}
        priority: {$ref: '#/components/schemas/Priority'}
        class: {enum: [physiological, technical, advisory]}
        onset: {type: number}
        raised: {type: number}
        cleared: {$ref: '#/components/schemas/MaybeNumber'}
        acknowledged: {oneOf: [{$ref: '#/components/schemas/Acknowledgement'}, {type: 'null'}]}
        escalation: {type: integer}
        source: {enum: [ecg, ppg, null]}
        replaced_by: {type: integer}
        closed_by: {oneOf: [{$ref: '#/components/schemas/Closure'}, {type: 'null'}]}
        previous_patient: {type: boolean}
        reminder: {enum: [lasting, worse, null]}
        notice: {$ref: '#/components/schemas/Notice'}
        silence: {enum: [known, cuff, other-signal, null]}
        episode: {type: integer}
        count: {type: integer}
        sounded_after_s: {$ref: '#/components/schemas/MaybeNumber'}
        answered_after_s: {$ref: '#/components/schemas/MaybeNumber'}
        lapsed: {type: boolean}
        hidden: {type: boolean}
        open: {type: boolean}

    # Answers.
    RhythmOfBoth:
      type: object
      required: [ecg, ppg]
      properties:
        ecg: {oneOf: [{$ref: '#/components/schemas/Rhythm'}, {type: 'null'}]}
        ppg: {oneOf: [{$ref: '#/components/schemas/Rhythm'}, {type: 'null'}]}
    TurbulenceOfBoth:
      type: object
      required: [ecg, ppg]
      properties:
        ecg: {oneOf: [{$ref: '#/components/schemas/Turbulence'}, {type: 'null'}]}
        ppg: {oneOf: [{$ref: '#/components/schemas/Turbulence'}, {type: 'null'}]}
    IndicesOfBoth:
      type: object
      required: [ecg, ppg]
      properties:
        ecg: {oneOf: [{$ref: '#/components/schemas/Indices'}, {type: 'null'}]}
        ppg: {oneOf: [{$ref: '#/components/schemas/Indices'}, {type: 'null'}]}
    PooledTurbulence:
      type: object
      required: [ecg, ppg]
      properties:
        ecg: {oneOf: [{$ref: '#/components/schemas/TurbulenceFigures'}, {type: 'null'}]}
        ppg: {oneOf: [{$ref: '#/components/schemas/TurbulenceFigures'}, {type: 'null'}]}
    CurrentBed:
      allOf: [{$ref: '#/components/schemas/Bed'}]
      type: object
      required: [numbers, totals, rhythm, turbulence, teaching, alerts]
      properties:
        numbers: {oneOf: [{$ref: '#/components/schemas/Numbers'}, {type: 'null'}]}
        totals: {oneOf: [{$ref: '#/components/schemas/Totals'}, {type: 'null'}]}
        rhythm: {$ref: '#/components/schemas/RhythmOfBoth'}
        turbulence: {$ref: '#/components/schemas/TurbulenceOfBoth'}
        teaching: {oneOf: [{$ref: '#/components/schemas/Teaching'}, {type: 'null'}]}
        alerts: {type: array, items: {$ref: '#/components/schemas/Alert'}}
    Limit:
      type: object
      required: [key, label, unit, whole]
      properties:
        key: {type: string}
        label: {type: string}
        unit: {type: string}
        whole: {type: boolean, description: Fractions are refused}
    AlertKind:
      type: object
      required: [kind, label, always_sounds]
      properties:
        kind: {type: string}
        label: {type: string}
        always_sounds: {type: boolean}
    LoadFigures:
      type: object
      required: [bed_hours, alerts, sounded, answered, alerts_per_bed_hour, sounded_per_bed_hour, answer_median_s,
        answer_p90_s]
      properties:
        kind: {type: string, description: In `by_kind`}
        priority: {$ref: '#/components/schemas/Priority', description: In `by_priority`}
        bed: {type: string, description: In `by_bed`}
        bed_hours: {type: number}
        alerts: {type: integer}
        sounded: {type: integer}
        answered: {type: integer}
        alerts_per_bed_hour: {$ref: '#/components/schemas/MaybeNumber'}
        sounded_per_bed_hour: {$ref: '#/components/schemas/MaybeNumber'}
        answer_median_s: {$ref: '#/components/schemas/MaybeNumber'}
        answer_p90_s: {$ref: '#/components/schemas/MaybeNumber'}
    AlertLoad:
      type: object
      required: [all, by_kind, by_priority, by_bed]
      properties:
        all: {$ref: '#/components/schemas/LoadFigures'}
        by_kind: {type: array, items: {$ref: '#/components/schemas/LoadFigures'}}
        by_priority: {type: array, items: {$ref: '#/components/schemas/LoadFigures'}}
        by_bed: {type: array, items: {$ref: '#/components/schemas/LoadFigures'}}
    Webhook:
      type: object
      required: [name, server, priority, unit, after_s, error, waiting, delivered]
      properties:
        name: {type: string}
        server: {type: string, description: The address without its path}
        priority: {$ref: '#/components/schemas/Priority'}
        unit: {$ref: '#/components/schemas/MaybeText'}
        after_s: {type: number}
        error: {$ref: '#/components/schemas/MaybeText'}
        waiting: {type: integer}
        delivered: {type: integer}
    Device:
      type: object
      required: [name, bed, port, protocol, state, rate_hz, measured_hz, bytes, frames, bad_frames, lost_frames,
        reconnects, gives_vpbs, error, advice]
      properties:
        name: {type: string}
        bed: {type: string}
        port: {type: string}
        protocol: {type: string}
        state: {type: string}
        rate_hz: {$ref: '#/components/schemas/MaybeNumber'}
        measured_hz: {$ref: '#/components/schemas/MaybeNumber'}
        bytes: {type: integer}
        frames: {type: integer}
        bad_frames: {type: integer}
        lost_frames: {type: integer}
        reconnects: {type: integer}
        gives_vpbs: {type: boolean}
        error: {$ref: '#/components/schemas/MaybeText'}
        advice: {$ref: '#/components/schemas/MaybeText'}
    AuditEntry:
      type: object
      required: [t, user, action, bed, encounter, detail]
      properties:
        t: {type: number}
        user: {type: string}
        action: {type: string}
        bed: {$ref: '#/components/schemas/MaybeText'}
        encounter: {$ref: '#/components/schemas/MaybeId'}
        detail: {type: [object, 'null']}
    EncounterSummary:
      allOf: [{$ref: '#/components/schemas/Encounter'}]
      type: object
      required: [totals, turbulence]
      properties:
        totals: {oneOf: [{$ref: '#/components/schemas/Totals'}, {type: 'null'}]}
        turbulence: {$ref: '#/components/schemas/TurbulenceOfBoth'}
    AlertCounts:
      type: object
      required: [high, medium, low]
      properties:
        high: {type: integer}
        medium: {type: integer}
        low: {type: integer}
    Span:
      type: object
      required: [encounter, bed, start, end]
      properties:
        encounter: {type: integer}
        bed: {type: string}
        start: {type: number}
        end: {$ref: '#/components/schemas/MaybeNumber'}
    EncounterDetail:
      allOf: [{$ref: '#/components/schemas/EncounterSummary'}]
      type: object
      required: [rhythm, indices, agreement, teaching, notes, alert_counts, parts, unconfirmed]
      properties:
        rhythm: {$ref: '#/components/schemas/RhythmOfBoth'}
        indices: {$ref: '#/components/schemas/IndicesOfBoth'}
        agreement: {oneOf: [{$ref: '#/components/schemas/Agreement'}, {type: 'null'}]}
        teaching: {oneOf: [{$ref: '#/components/schemas/Teaching'}, {type: 'null'}]}
        notes: {type: array, items: {$ref: '#/components/schemas/Note'}}
        alert_counts: {$ref: '#/components/schemas/AlertCounts'}
        parts: {type: array, items: {$ref: '#/components/schemas/Span'}, description: The encounters of its treatment}
        unconfirmed: {type: array, items: {$ref: '#/components/schemas/Span'}, description: Encounters that still ask whether they belong to it}
    Segment:
      description: One column for each channel. It has `names` and `calibrated` only where they differ from the wave's
      type: object
      required: [t, period_s, samples]
      properties:
        t: {type: number}
        period_s: {type: number}
        samples: {type: array, items: {$ref: '#/components/schemas/Column'}}
        names: {$ref: '#/components/schemas/Names'}
        calibrated: {type: boolean}
    Wave:
      type: object
      required: [names, calibrated, segments]
      properties:
        names: {$ref: '#/components/schemas/Names'}
        calibrated: {type: boolean}
        segments: {type: array, items: {$ref: '#/components/schemas/Segment'}}
    Strip:
      type: object
      required: [ecg, ppg, beats, gaps]
      properties:
        ecg: {oneOf: [{$ref: '#/components/schemas/Wave'}, {type: 'null'}]}
        ppg: {oneOf: [{$ref: '#/components/schemas/Wave'}, {type: 'null'}]}
        beats: {type: array, items: {$ref: '#/components/schemas/Beat'}}
        gaps: {type: array, items: {$ref: '#/components/schemas/Gap'}}
    Trend:
      type: object
      required: [step_s, t, hr, pr, spo2, pi, vpb_min, transit_ms, rate_min, rate_max, spo2_min]
      properties:
        step_s: {type: integer}
        t: {type: array, items: {type: number}, description: Each step's start}
        hr: {$ref: '#/components/schemas/Column'}
        pr: {$ref: '#/components/schemas/Column'}
        spo2: {$ref: '#/components/schemas/Column'}
        pi: {$ref: '#/components/schemas/Column'}
        vpb_min: {$ref: '#/components/schemas/Column'}
        transit_ms: {$ref: '#/components/schemas/Column'}
        rate_min: {$ref: '#/components/schemas/Column'}
        rate_max: {$ref: '#/components/schemas/Column'}
        spo2_min: {$ref: '#/components/schemas/Column'}
    Band:
      type: object
      required: ['n', mean_ms, q1_ms, q3_ms]
      properties:
        'n': {type: integer}
        mean_ms: {$ref: '#/components/schemas/Intervals'}
        q1_ms: {$ref: '#/components/schemas/Intervals'}
        q3_ms: {$ref: '#/components/schemas/Intervals'}
    Bands:
      type: object
      required: [ecg, ppg]
      properties:
        ecg: {oneOf: [{$ref: '#/components/schemas/Band'}, {type: 'null'}]}
        ppg: {oneOf: [{$ref: '#/components/schemas/Band'}, {type: 'null'}]}
    PatientSummary:
      allOf: [{$ref: '#/components/schemas/Patient'}]
      type: object
      required: [encounters, treatments, last_start]
      properties:
        treatments: {type: integer}
        encounters: {type: integer}
        last_start: {type: number}
    PatientHistory:
      allOf: [{$ref: '#/components/schemas/Patient'}]
      type: object
      required: [encounters, turbulence]
      properties:
        encounters: {type: array, items: {$ref: '#/components/schemas/EncounterSummary'}}
        turbulence: {$ref: '#/components/schemas/PooledTurbulence'}
