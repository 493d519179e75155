import ret, { type SetToken, type Token, type Tokens } from 'ret'

const { types } = ret
// Its types declare a default export, but the module itself is the function.
const tokenize = ret as unknown as typeof ret.default

const MAX_LENGTH = 1000
/** For a set of characters, the first of these that it holds reads best. */
const PREFERRED = [...'a1A-_.x'].map((character) => character.charCodeAt(0))
const PRINTABLE = Array.from({ length: 94 }, (_code, at) => 33 + at)

function holds (token: SetToken, code: number): boolean {
  if (token.type === types.CHAR) return token.value === code
  if (token.type === types.RANGE) return code >= token.from && code <= token.to
  return token.set.some((member) => holds(member, code)) !== token.not
}

function memberOf (token: SetToken): number {
  if (token.type !== types.SET) return token.type === types.CHAR ? token.value : token.from
  return [...PREFERRED, ...PRINTABLE].find((code) => holds(token, code)) ?? (token.not ? 0xe9 : memberOf(token.set[0]!))
}

/** Takes each first alternative and each least repetition, and then repeats further until `extra` characters are added. */
function spell (root: Tokens, extra: number): string {
  let steps = 10 * MAX_LENGTH
  const walk = (token: Tokens): string => {
    if (--steps < 0) throw new RangeError('the pattern is too large')
    switch (token.type) {
      case types.ROOT: case types.GROUP: {
        const isLookaround = token.type === types.GROUP && (token.followedBy ?? token.notFollowedBy ?? token.lookBehind) === true
        return isLookaround ? '' : (token.options?.[0] ?? token.stack ?? []).map(walk).join('')
      }
      case types.REPETITION: return repeat(token.value, token.min, token.max)
      case types.CHAR: case types.SET: return String.fromCharCode(memberOf(token))
      default: return ''
    }
  }
  const repeat = (token: Token, min: number, max: number): string => {
    let text = ''
    for (let count = 0; count < min; count++) text += walk(token)
    for (let count = min; count < max && extra > 0; count++) {
      const wanted = extra
      // What a further repetition holds is kept as short as it can be.
      extra = 0
      const piece = walk(token)
      extra = wanted - piece.length
      if (piece === '') break
      text += piece
    }
    return text
  }
  return walk(root)
}

/**
 * A short text that matches, the same on every run. Lookarounds and back-references are not followed. Undefined for a
 * pattern that cannot be read or asks for too much. The pattern is never run, so it cannot hang us.
 */
export function textMatching (pattern: string, minLength: number): string | undefined {
  try {
    const root = tokenize(pattern)
    const text = spell(root, Math.max(minLength, 1) - spell(root, 0).length)
    return text.length <= MAX_LENGTH ? text : undefined
  } catch {
    return undefined
  }
}
