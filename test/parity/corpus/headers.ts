import cookie from '@fastify/cookie'
import fastifyHelmet from '@fastify/helmet'
import cookieParser from 'cookie-parser'
import helmet from 'helmet'
import { alike } from '../ports.js'

const SECRET = 'a secret of at least thirty-two characters'
const AS_EXPRESS = { path: '/', sameSite: false }
const page = alike('GET /page', () => ({ title: 'Home' }))

function sending (onExpress, onFastify, request = 'GET /page') {
  const method = request.split(' ')[0].toLowerCase()
  return {
    cases: [request],
    express: (app) => app.use(cookieParser(SECRET))[method]('/page', (req, res) => onExpress(res)),
    async fastify (app, fixed) {
      await app.register(cookie, { secret: SECRET })
      app[method]('/page', async (request, reply) => onFastify(reply, fixed))
    }
  }
}

const setting = (ours, theirs, request) => sending((res) => ours(res).json({}), (reply, fixed) => theirs(reply, fixed).send({}), request)

export default [
  { code: 'etag', name: 'there are no ETags', ...page, without: 'etag' },
  {
    code: 'html-string',
    name: 'HTML goes out as plain text',
    says: 'reply.type(\'text/html; charset=utf-8\')',
    without: 'contentType',
    ...sending((res) => res.send('<h1>Home</h1>'), (reply, fixed) => (fixed ? reply.type('text/html; charset=utf-8') : reply).send('<h1>Home</h1>'))
  },
  {
    code: 'charset',
    name: 'CSV has no charset',
    says: 'text/csv; charset=utf-8',
    without: 'contentType',
    ...sending((res) => res.type('csv').send('a,b'), (reply, fixed) => reply.type(fixed ? 'text/csv; charset=utf-8' : 'text/csv').send('a,b'))
  },
  {
    code: 'content-type',
    name: 'an image has no type',
    says: 'reply.type(type)',
    ...sending((res) => res.type('png').send(Buffer.from([137, 0])), (reply, fixed) => (fixed ? reply.type('image/png') : reply).send(Buffer.from([137, 0])))
  },
  {
    code: 'cookie-max-age',
    name: 'maxAge is copied',
    says: 'Divide maxAge by 1000',
    ...setting((res) => res.cookie('seen', '1', { maxAge: 900_000 }), (reply, fixed) => reply.setCookie('seen', '1', { ...AS_EXPRESS, maxAge: fixed ? 900 : 900_000 }))
  },
  {
    code: 'cookie-attribute',
    name: 'the defaults are trusted',
    says: '{ path: \'/\', sameSite: false }',
    ...setting((res) => res.cookie('seen', '1'), (reply, fixed) => reply.setCookie('seen', '1', fixed ? AS_EXPRESS : {}))
  },
  {
    code: 'cookie-attribute',
    name: 'HttpOnly is forgotten',
    says: 'Express\'s attributes',
    ...setting((res) => res.cookie('seen', '1', { httpOnly: true }), (reply, fixed) => reply.setCookie('seen', '1', { ...AS_EXPRESS, httpOnly: fixed }))
  },
  {
    code: 'cookie-missing',
    name: 'a cookie is renamed',
    says: 'the same names',
    ...setting((res) => res.cookie('lang', 'en'), (reply, fixed) => reply.setCookie(fixed ? 'lang' : 'locale', 'en', AS_EXPRESS))
  },
  {
    code: 'cookie-value',
    name: 'a write signs its cookie without the prefix',
    says: 'the same prefix and secret',
    ...setting(
      (res) => res.cookie('user', 'ada', { signed: true }),
      (reply, fixed) => reply.setCookie('user', `${fixed ? 's:' : ''}${reply.signCookie('ada')}`, AS_EXPRESS),
      'POST /page'
    )
  },
  {
    code: 'security-headers',
    name: 'helmet is left behind',
    says: 'Register @fastify/helmet',
    ...page,
    express: (app) => page.express(app.use(helmet())),
    async fastify (app, fixed) {
      if (fixed) await app.register(fastifyHelmet)
      page.fastify(app)
    }
  },
  {
    code: 'header-missing',
    name: 'the total is not sent',
    says: 'reply.header(name, value)',
    ...setting((res) => res.set('X-Total-Count', '42'), (reply, fixed) => fixed ? reply.header('x-total-count', 42) : reply)
  },
  { code: 'header-extra', name: 'a debug header is left in', says: 'Remove the reply.header call', ...setting((res) => res, (reply, fixed) => fixed ? reply : reply.header('x-debug', 'on')) },
  {
    code: 'header-value',
    name: 'a private page became public',
    says: 'reply.header(name, value)',
    ...setting((res) => res.set('Cache-Control', 'private, max-age=60'), (reply, fixed) => reply.header('cache-control', `max-age=60, ${fixed ? 'private' : 'public'}`))
  }
]
