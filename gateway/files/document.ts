import { Composer, type CST, type Document, isAlias, isMap, isNode, isScalar, isSeq, Lexer, LineCounter, Parser } from 'yaml'
import { CrossfadeError, messageOf } from '../errors.js'

const MAX_DEPTH = 200
const MAX_ALIASES = 20_000

export type KeyPath = readonly PropertyKey[]

export interface ParsedDocument {
  document: Document
  /** `file:line:column` of an offset in the text. */
  at: (offset: number) => string
  /** `file:line:column` of a key, or of its nearest parent that is in the text. */
  locate: (path: KeyPath) => string
  toValue: () => unknown
}

/** Parses YAML or JSON. Errors give the place and never quote the text, which may hold a secret. */
export function parseDocument (text: string, file: string): ParsedDocument {
  const lines = new LineCounter()
  const at = (offset: number): string => {
    const { line, col } = lines.linePos(offset)
    return `${file}:${line}:${col}`
  }
  const refuse = (where: string, what: string, next: string): never => {
    throw new CrossfadeError('CROSSFADE_FILE', `${where}: ${what}`, next)
  }

  function * tokens (): Generator<CST.Token> {
    const parser = new Parser(lines.addNewLine)
    lines.addNewLine(0)
    for (const lexeme of new Lexer().lex(text)) {
      yield * parser.next(lexeme)
      if (parser.stack.length > MAX_DEPTH) refuse(at(parser.offset), `nested more than ${MAX_DEPTH} levels deep.`, 'Flatten it.')
    }
    yield * parser.end()
  }

  const documents = [...new Composer({ merge: true, logLevel: 'silent' }).compose(tokens(), true, text.length)]
  const [document = documents[0]!, extra] = documents.filter(({ contents }) => !isScalar(contents) || contents.value !== null)
  if (extra !== undefined) refuse(at(extra.range[0]), 'a second YAML document starts here.', 'Keep one document in the file.')
  const [error] = document.errors
  if (error !== undefined) {
    const next = error.code === 'DUPLICATE_KEY' ? 'Remove one of the two keys.' : 'Check the indentation, quotes and brackets at and just before this place.'
    refuse(at(error.pos[0]), `${error.message.replace(/: .*/s, '')}.`, next)
  }

  return {
    document,
    at,
    locate: (path) => at(offsetOf(document, path)),
    toValue () {
      try {
        return document.toJS({ maxAliasCount: MAX_ALIASES })
      } catch (cause) {
        return refuse(file, `${messageOf(cause)}.`, `Define each alias before its use, and expand to at most ${MAX_ALIASES} of them.`)
      }
    }
  }
}

function offsetOf (document: Document, path: KeyPath): number {
  let node: unknown = document.contents
  let offset = document.contents?.range?.[0] ?? 0
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document)
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step)) : undefined
    const marker = isSeq(node) ? node.items[Number(step)] : pair?.key
    if (!isNode(marker)) break
    offset = marker.range?.[0] ?? offset
    node = pair === undefined ? marker : pair.value
  }
  return offset
}
