import type { Json } from './data.js'

export const METHODS = ['get', 'head', 'options', 'post', 'put', 'patch', 'delete', 'trace']

/** An OpenAPI 3 document whose only references are `#/components/schemas/NAME`. */
export interface Spec extends Json {
  openapi: string
  paths: Json
  components: Json & { schemas: Json }
}

export interface Parameter extends Json { name: string, in: string }

export interface Operation {
  /** Upper case. */
  method: string
  /** As in the document: `/users/{id}`. */
  path: string
  /** The path of the first server, without a trailing slash: `/api/v1`, or empty. */
  basePath: string
  /** The path's and the operation's own, merged. */
  parameters: Parameter[]
  /** The operation object, for its `operationId`, `requestBody` and `responses`. */
  definition: Json
}
