import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { errorNames, modified, valueNames } from './apps.js'

const oneOf = fc.constantFrom
const some = (fields) => fc.record(fields, { requiredKeys: [] })
const joined = (piece, glue, maxLength) => fc.array(piece, { maxLength }).map((pieces) => pieces.join(glue))
const withQuery = (path, query) => `${path}?${new URLSearchParams(query)}`
const anyMethod = oneOf('GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS')
const readMethod = oneOf('GET', 'GET', 'HEAD')

const segment = fc.oneof(
  oneOf('me', 'ME', '%6De', 'AbC', '', 'x'.repeat(300), '.', '..'),
  joined(oneOf('a', 'Z', '%20', '%2F', '%25', '%2525', '%3F', '%23', '%41', '%', '%zz', '%C3%A9', '%C3', '%C4%B0', ';', ':', '*', '+', '<', '"', '&', '%00'), '', 3)
)
const path = fc.tuple(
  oneOf('users', 'users', 'Users', 'USERS', '%75sers', 'nope', 'n%zz', ''),
  fc.oneof(fc.constant([]), fc.tuple(segment), fc.tuple(segment, oneOf('posts', 'POSTS', 'other'), segment)),
  oneOf('', '', '/', '//')
).map(([first, rest, end]) => `/${[first, ...rest].join('/')}${end}`)

const key = oneOf('a', 'b', 'a[]', 'a[b]', 'a[0]', 'a[25]', 'a[2000]', 'a%5Bc%5D', 'a.b', 'a[b][c][d][e][f][g][h]', '__proto__', '__proto__[x]', 'toString', '', '[', '%zz')
const pairs = joined(fc.tuple(key, oneOf('', '=', '=1', '=a+b', '=%C3%A9', '=%E9', '=%', '=a,b', '==', '=?')).map((pair) => pair.join('')), '&', 5)

const jsonOfLength = (length) => `["${'x'.repeat(length - 4)}"]`
const text = fc.oneof(fc.json({ maxDepth: 2 }), pairs, oneOf(
  '', ' ', '{', '{"a":1}', '{"é":[null]}', '\uFEFF{"a":1}', '{"__proto__":{"a":1}}', 'null', '"a"', '<a/>', jsonOfLength(102400), jsonOfLength(102401)
))
const encoders = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync }
const type = fc.tuple(
  fc.oneof(
    oneOf('application/json', 'application/x-www-form-urlencoded'),
    oneOf('application/json', 'Application/JSON', 'application/vnd.api+json', 'application/jsonp', 'text/plain', 'text/xml', 'multipart/form-data', 'json', '', 'a/b/c', 'application/json, text/plain')
  ),
  oneOf('', '', '', '; charset=utf-8', ';charset="UTF-8"', '; charset=utf-16le', '; charset=iso-8859-1', '; charset=nope', ';', '; x', ' ; a=b')
).map((pieces) => pieces.join(''))

const bodies = fc.record({
  target: oneOf(['POST', '/users'], ['POST', '/users'], ['PUT', '/users/1'], ['DELETE', '/users/1'], ['GET', '/users'], ['POST', '/nope'], ['OPTIONS', '/users']),
  type: fc.option(type, { freq: 10 }),
  text: fc.option(text, { freq: 10 }),
  encoding: fc.option(oneOf('gzip', 'deflate', 'br', 'identity', 'nope'), { freq: 2 }),
  mislabelled: oneOf(false, false, false, true),
  chunked: fc.boolean()
}).map(({ target: [method, path], type, text, encoding, mislabelled, chunked }) => {
  const headers = { ...(type !== null && { 'content-type': type }), ...(encoding && { 'content-encoding': encoding }) }
  if (text === null) return { method, path, headers }
  const bytes = Buffer.from(text, type?.includes('utf-16le') ? 'utf16le' : 'utf8')
  return { method, path, headers, chunked, body: mislabelled ? bytes : encoders[encoding]?.(bytes) ?? bytes }
})

const responses = fc.record({
  method: readMethod,
  path: fc.tuple(oneOf(...valueNames), some({
    status: oneOf(200, 201, 204, 205, 304, 404, 500),
    type: oneOf('text/plain', 'text/csv', 'application/json', 'application/problem+json', 'application/xml', 'image/png', 'text/html; charset=latin1'),
    etag: oneOf('"v1"', 'W/"v1"'),
    dated: oneOf(1)
  })).map(([value, query]) => withQuery(`/send/${value}`, query)),
  headers: some({
    'if-none-match': oneOf('*', '"v1"', 'W/"v1"', '"v0", "v1"', '"v2"', 'W/"0-2jmj7l5rSw0yVb/vlWAYkK/YBwk"'),
    'if-modified-since': oneOf(modified, 'Mon, 01 Jan 2001 00:00:00 GMT', 'never'),
    'cache-control': oneOf('no-cache', 'max-age=0')
  })
})

const redirects = fc.record({
  method: readMethod,
  path: fc.tuple(
    fc.oneof(oneOf('back', '/a b?c=é', '/%20%zz', '/<a href="x">&\'', '/a\r\nb: c'), fc.string({ minLength: 1, unit: 'grapheme' })),
    some({ code: oneOf(301, 303, 307, 308), status: oneOf(201, 401), dated: oneOf(1) })
  ).map(([to, query]) => withQuery('/redirect', { to, ...query })),
  headers: some({
    accept: oneOf('*/*', 'text/html', 'text/*', 'application/json', 'text/plain;q=0.1, text/html', 'nonsense'),
    referer: oneOf('/from here'),
    'if-none-match': oneOf('*')
  })
})

const failures = fc.record({
  method: readMethod,
  path: fc.tuple(oneOf(...errorNames), some({ status: oneOf(201, 401), type: oneOf('text/csv') }))
    .map(([error, query]) => withQuery(`/throw/${error}`, query))
})

export const requests = {
  paths: fc.record({ method: anyMethod, path }),
  queries: fc.record({ path: pairs.map((query) => `/users?${query}`) }),
  bodies,
  responses,
  redirects,
  failures
}
