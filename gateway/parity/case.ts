/** A request as it is sent to one app. */
export interface Request {
  method: string
  /** A path and query, escaped and starting with one `/`. Never a host: requests go only to the two apps. */
  url: string
  /** Lower-case names. No Host, Content-Length or hop-by-hop field. */
  headers: Record<string, string>
  body?: Buffer
}

/** Where in a response a later request's value comes from. */
export type Place =
  | { from: 'json', path: Array<string | number> }
  /** The first JSON value under a key of this name, at any depth: for when only the name is known. */
  | { from: 'key', key: string }
  | { from: 'header', header: string }
  | { from: 'cookie', cookie: string }
  /** The first group of a pattern, in the body or in a header. */
  | { from: 'pattern', pattern: string, header?: string }

export type Capture = Place & {
  name: string
  /** The value in the recording. Later steps use it when the capturing step was not sent. */
  recorded?: string
  /** A response without the value leaves the earlier one in place. */
  optional?: boolean
}

/**
 * One case. Its url, headers and text body may hold `{{name}}` for a value that an earlier step of its flow captures.
 * A url may start with one, for a captured link. In a JSON body, `{{=name}}` is the value with the type that it came with.
 */
export interface Step extends Omit<Request, 'body'> {
  body?: string | Buffer
  /** Where it came from, for people: `cases.yaml:12`, `shop.har entry 3`. */
  source: string
  captures?: Capture[]
  expectStatus?: number
  /** Why it cannot be sent, such as an upload whose file is not in the recording. It is reported as skipped. */
  skip?: string
}

/** Steps that run in order and share captured values and cookies. Separate flows are independent. */
export interface Flow { steps: Step[] }

export interface Source {
  flows: Flow[]
  /** What a reader of the report should know, such as how many log lines could not be read. */
  notes: string[]
}
