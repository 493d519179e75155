import { RESPONSE_HEADER_BYTES } from './transport.js'

const STATUS_AT = 'HTTP/1.1 '.length
const DIGIT_ONE = '1'.charCodeAt(0)
const END_OF_HEAD = '\r\n\r\n'

/** undici fails a request that gets a 100 it did not ask for, but RFC 9110 15.2 lets a server send one. This drops it. */
export class ContinueFilter {
  #awaitingHead = false
  #held: Buffer | undefined

  expectResponse (): void {
    this.#awaitingHead = true
    this.#held = undefined
  }

  /** The bytes to pass on. Part of an interim head is held back until the rest comes. */
  pass (chunk: Buffer): Buffer {
    if (!this.#awaitingHead) return chunk
    let rest = this.#held === undefined ? chunk : Buffer.concat([this.#held, chunk])
    const passed: Buffer[] = []
    this.#held = undefined
    while (rest[STATUS_AT] === DIGIT_ONE && rest.includes(END_OF_HEAD)) {
      const head = rest.subarray(0, rest.indexOf(END_OF_HEAD) + END_OF_HEAD.length)
      if (head.toString('latin1', STATUS_AT, STATUS_AT + 3) !== '100') passed.push(head)
      rest = rest.subarray(head.length)
    }
    const undecided = rest.length <= STATUS_AT || rest[STATUS_AT] === DIGIT_ONE
    if (undecided && rest.length <= RESPONSE_HEADER_BYTES) {
      this.#held = rest
      return Buffer.concat(passed)
    }
    this.#awaitingHead = false
    return passed.length === 0 ? rest : Buffer.concat([...passed, rest])
  }
}
