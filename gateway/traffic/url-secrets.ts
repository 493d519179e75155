/** Words after which a path carries a credential, whatever it looks like. */
const LEADS_TO_SECRET = /token|secret|passw|session|reset|invit|verif|confirm|activat|magic|unsubscribe|hooks?$|^(api[-_]?)?keys?$|^(share|otp|code|auth)$/i
const PLAIN_WORDS = /^[a-z]{1,15}([-_.][a-z]{1,15})*\d?$/
/** A UUID, a MongoDB id, a number or a time. */
const RECORD_ID = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{24}|\d{1,19}|\d{4}-\d\d-\d\dT[\d:.%AB+Z-]+)$/i
const RUN = /[A-Z]?[a-z]+|[A-Z]+|\d+/g
const MIN_AFTER_WORD = 6
const MIN_RANDOM = 16
const LONGEST_WORD = 19

/** Random text changes between cases and digits more often than words do, or never stops for a break. */
function looksRandom (text: string): boolean {
  if (text.length < MIN_RANDOM || PLAIN_WORDS.test(text) || RECORD_ID.test(text)) return false
  const runs = text.match(RUN) ?? []
  return runs.join('').length < 3 * runs.length || runs.some(({ length }) => length > LONGEST_WORD)
}

/** Whether a path segment may be a credential, by its look or by the segment before it. */
export function isSecretSegment (segment: string, previous: string): boolean {
  if (segment.length < MIN_AFTER_WORD || PLAIN_WORDS.test(segment)) return false
  return /;\w+=|:[^:@]*@/.test(segment) || LEADS_TO_SECRET.test(previous) || looksRandom(segment)
}

/** The parts of a URL that may be credentials, though no name says so. */
export function secretsInUrl (url: string): string[] {
  const [path = '', ...query] = url.split(/[?&#]/)
  return [
    ...path.split('/').filter((segment, at, all) => isSecretSegment(segment, all[at - 1] ?? '')),
    ...query.map((pair) => pair.slice(pair.indexOf('=') + 1)).filter((value) => !/%[02-7]/.test(value.replace(/%(2B|2F|3D)/gi, '')) && looksRandom(value))
  ]
}
