import { MASKED } from '../compare/mask.js'
import { CrossfadeError } from '../errors.js'
import { headersOf } from '../parity/sources/request.js'
import type { Sample } from '../rollout/evidence.js'
import type { CaseFile, RuleDetail } from './schemas.js'

/** What a sample ends a value with when it keeps only the start. */
const CUT = '…'

const isWhole = ({ url, bodyBytes = 0 }: Sample['request']): boolean => bodyBytes === 0 && !url.endsWith(CUT) && /^(\/|https?:)/i.test(url)

/** A rule's samples as a parity case file, each request once. */
export function caseFileOf ({ name, causes }: Pick<RuleDetail, 'name' | 'causes'>): CaseFile {
  const cases = new Map<string, CaseFile['cases'][number]>()
  for (const { code, samples } of causes) {
    for (const { method, url, headers, body } of samples.map(({ request }) => request).filter(isWhole)) {
      // A case file would read double braces as a variable, and a sample's body is decoded already.
      const kept = Object.entries(headers).filter(([header, value]) => header !== 'content-encoding' && ![MASKED, CUT, '{{'].some((mark) => value.includes(mark)))
      const request = { method, url: url.replaceAll('{{', '%7B%7B'), headers: headersOf(kept), ...body ? { body } : {} }
      const key = JSON.stringify(request)
      if (!cases.has(key)) cases.set(key, { name: code, ...request })
    }
  }
  if (cases.size > 0) return { version: 1, cases: [...cases.values()] }
  const why = causes.length === 0 ? 'Samples are kept when a rule in shadow finds a difference.' : 'Its requests were too large to keep, or were not text. Write the cases by hand.'
  throw new CrossfadeError('CROSSFADE_REFUSED', `\`${name}\` has no samples that can be sent again.`, why)
}
