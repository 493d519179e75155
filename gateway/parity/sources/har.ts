import { unescape } from 'node:querystring'
import { type HarEntry, readHar } from '../../traffic/har.js'
import type { Answer } from '../capture.js'
import type { Source, Step } from '../case.js'
import { targetOf } from '../template.js'
import { linkSteps } from './link-steps.js'
import { bodyOf, counted, flowsOfSequence, FORM, formText, headersOf, multipart, type Payload } from './request.js'

/** Validators belong to the browser's cache at the time, and the rest name the recorded host. */
const DROPPED = /^(if-(none-match|match|modified-since|unmodified-since|range)|referer|alt-used|forwarded|x-forwarded-host)$/i
const NO_BODY = 'its body or uploaded file is not in the recording.'

export function sourceFromHar (value: unknown, file: string): Source {
  const { entries, otherHosts, unusable } = readHar(value, file)
  const steps = linkSteps(entries.map((entry) => ({ step: stepOf(entry, file), answer: answerOf(entry) })))
  const notes = []
  if (otherHosts.size > 0) {
    const others = [...otherHosts].slice(0, 5).map(([host, count]) => `${count} on ${host}`).join(', ')
    notes.push(`${file}: kept ${counted(entries.length, 'entry', 'entries')} on ${entries[0]!.host}, and left out ${others}${otherHosts.size > 5 ? ' and more' : ''}.`)
  }
  if (unusable > 0) notes.push(`${file}: left out ${counted(unusable, 'entry', 'entries')} without a plain HTTP request.`)
  const setsCookies = entries.some(({ response }) => response.cookies.length > 0 || response.headers.some(({ name }) => /^set-cookie$/i.test(name)))
  return { flows: setsCookies ? [{ steps }] : flowsOfSequence(steps), notes }
}

function stepOf ({ request, number, host }: HarEntry, file: string): Step {
  const payload = payloadOf(request)
  const headers = headersOf(request.headers.filter(({ name }) => !DROPPED.test(name)).map(({ name, value }) => [name, value]), payload)
  if (headers.cookie === undefined) Object.assign(headers, headersOf(request.cookies.map(({ name, value }) => ['cookie', `${name}=${value}`])))
  // A cross-origin request stays one, without naming its site.
  if (headers.origin?.endsWith(`//${host}`) === true) delete headers.origin
  else if (headers.origin?.includes('//') === true) headers.origin = 'http://localhost'
  // Recorders store the text decompressed, and Node 20 cannot read zstd.
  if (typeof payload.body === 'string') delete headers['content-encoding']
  if (headers['accept-encoding'] !== undefined) headers['accept-encoding'] = headers['accept-encoding'].replace(/,\s*(zstd|dcb|dcz)\b[^,]*/g, '')
  return { method: request.method, url: targetOf(request.url), headers, ...bodyOf(payload), source: `${file} entry ${number}` }
}

function payloadOf ({ postData, bodySize, method }: HarEntry['request']): Payload {
  const { text = '', mimeType = '', encoding, params = [] } = postData ?? {}
  const type = mimeType || undefined
  if (text !== '' && encoding === 'base64') return { body: Buffer.from(text, 'base64'), type }
  // Browsers record an upload's headers and leave out its bytes.
  if (/filename="[^"]+"\r\n(?:.+\r\n)*\r\n\r\n--/.test(text) && mimeType.startsWith('multipart/')) return { skip: NO_BODY }
  if (text !== '') return { body: text, type: mimeType.startsWith('multipart/') && !mimeType.includes('boundary=') ? undefined : type }
  if (params.length === 0) return bodySize > 0 && method !== 'GET' && method !== 'HEAD' ? { skip: NO_BODY } : {}
  if (!mimeType.startsWith('multipart/')) {
    // Some tools record the fields escaped and some do not.
    return { body: formText(params.map(({ name, value }) => [unescape(name), unescape(value)])), type: type ?? FORM }
  }
  if (params.some(({ fileName, value }) => value === '(binary)' || (fileName !== '' && value === ''))) return { skip: NO_BODY }
  return multipart(params.map(({ name, value, fileName, contentType }) => ({ name, value, fileName: fileName || undefined, type: contentType })))
}

function answerOf ({ response: { status, headers: pairs, cookies, content } }: HarEntry): Answer {
  const headers = new Map<string, string[]>()
  // Firefox joins repeated headers with a line break.
  for (const { name, value } of pairs) headers.set(name.toLowerCase(), [...headers.get(name.toLowerCase()) ?? [], ...value.split('\n')])
  if (!headers.has('set-cookie')) headers.set('set-cookie', cookies.map(({ name, value }) => `${name}=${value}`))
  return { status, headers: Object.fromEntries(headers), body: Buffer.from(content?.text ?? '', content?.encoding === 'base64' ? 'base64' : 'utf8') }
}
