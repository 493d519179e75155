import type { Json } from '../openapi/data.js'
import type { Operation, Spec } from '../openapi/spec.js'

/** What a scaffold is made from: a document, or an inventory put in a document's terms. */
export interface Blueprint {
  spec: Spec
  operations: Array<Operation & { remarks?: string[] }>
  /** The schemas are guesses from traffic, so no response may be reshaped to fit them. */
  inferred?: boolean
  notes: string[]
}

/** The part of JSON Schema that Ajv, fast-json-stringify and the type writer all read alike. */
export interface Schema extends Json {
  /** `NAME#`, where the name is also the type's. */
  $ref?: string
  type?: string | string[]
  description?: string
  enum?: unknown[]
  properties?: Record<string, Schema>
  required?: string[]
  additionalProperties?: boolean | Schema
  items?: Schema
  allOf?: Schema[]
  anyOf?: Schema[]
}

export type Part = 'params' | 'querystring' | 'headers'

export interface Contract {
  parts: Partial<Record<Part, Schema>>
  /** The separator of each list that arrives as one string. */
  lists: Partial<Record<Part, Record<string, string>>>
  /** A media type without a schema is handed over unparsed. */
  body?: { required: boolean, content: Map<string, Schema | undefined> }
  /** Successful JSON responses, by status. */
  responses: Record<string, Schema>
  /** What else a success may be. */
  otherResults: Array<'void' | 'unknown' | 'string | Buffer'>
  status: number
  /** Alternatives, each a map from scheme to scopes. */
  security: Array<Record<string, string[]>>
  remarks: string[]
}

export interface Endpoint extends Contract {
  /** The method and the path's shape, which identify it from one run to the next. */
  key: string
  /** In PascalCase. */
  name: string
  group: string
  methods: string[]
  url: string
  summary: string
  hasOwnHead: boolean
  plainJson: boolean
}
