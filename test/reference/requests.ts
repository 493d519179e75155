import jwt from 'jsonwebtoken'
import { MAX_UPLOAD_BYTES } from '../../store/fields.js'
import { SEED_PASSWORD } from '../../store/migrations.js'
import { readSettings } from '../../store/settings.js'

const bearer = (id, expiresIn = 3600) => ({ authorization: `Bearer ${jwt.sign({ sub: String(id) }, readSettings({}).JWT_SECRET, { expiresIn })}` })
const [admin, author, reader] = [1, 2, 3].map((id) => bearer(id))
const json = { 'content-type': 'application/json' }
const form = { ...author, 'content-type': 'multipart/form-data; boundary=edge' }
const origin = 'http://localhost:5173'
const account = { email: 'new@example.com', password: 'long enough', name: 'New' }
export const credentials = { email: 'author@example.com', password: SEED_PASSWORD }

const part = (field, content) => `--edge\r\nContent-Disposition: form-data; name="${field}"; filename="résumé.txt"\r\n\r\n${content}\r\n`
const files = (...parts) => `${parts.join('')}--edge--\r\n`

/** Status, request line, headers and body. They run in order, each app on its own database. */
export const REQUESTS = [
  [200, 'GET /health/liveness'],
  [200, 'GET /health/readiness'],
  [200, 'GET /static/'],
  [200, 'GET /static/index.html'],
  [404, 'GET /static/missing.css'],
  [404, 'GET /missing'],
  [404, 'GET /api/missing'],
  [404, 'PUT /api/users/1', {}, {}],
  [204, 'OPTIONS /api/posts/1', { origin, 'access-control-request-method': 'DELETE', 'access-control-request-headers': 'authorization' }],
  [204, 'OPTIONS /api/users'],
  [200, 'GET /api/users', { origin }],
  [200, 'GET /api/users', { origin: 'http://localhost:1' }],

  [200, 'POST /api/auth/login', {}, credentials],
  [200, 'POST /api/auth/login', { 'x-forwarded-proto': 'https' }, credentials],
  [401, 'POST /api/auth/login', {}, { ...credentials, password: 'not the password' }],
  [400, 'POST /api/auth/login'],
  [400, 'POST /api/auth/login', json, '{"email":'],
  [400, 'POST /api/auth/login', json, 'null'],
  [400, 'POST /api/auth/login', json, '[]'],
  [400, 'POST /api/auth/login', { 'content-type': 'application/xml' }, '<login/>'],
  [413, 'POST /api/auth/login', {}, { email: 'x'.repeat(110_000) }],
  [200, 'GET /api/auth/me', author],
  [401, 'GET /api/auth/me'],
  [401, 'GET /api/auth/me', bearer(2, -1)],
  [401, 'GET /api/auth/me', { authorization: 'Bearer nonsense' }],
  [401, 'GET /api/auth/me', { cookie: 'sid=s%3Astale.cookie' }],
  [204, 'POST /api/auth/logout'],

  [200, 'GET /API/Users/'],
  [200, 'HEAD /api/users'],
  [200, 'GET /api/users?page=2&limit=2'],
  [400, 'GET /api/users?page=0&limit=101'],
  [400, 'GET /api/users?page=1&page=2'],
  [400, 'GET /api/users?page=&limit=1e1'],
  [200, 'GET /api/users/1'],
  [304, 'GET /api/users/1', { 'if-none-match': '*' }],
  [404, 'GET /api/users/99', { 'if-none-match': '*' }],
  [400, 'GET /api/users/0x1'],
  [400, 'GET /api/users/%zz'],
  [400, 'GET /api/users?limit[max]=1'],
  [400, `GET /api/users/${'9'.repeat(120)}`],
  [201, 'POST /api/users', {}, { ...account, role: 'admin' }],
  [409, 'POST /api/users', {}, account],
  [400, 'POST /api/users', {}, { email: 'nobody', password: 12345678, name: ['New'] }],
  [200, 'PATCH /api/users/3', reader, { name: 'Renamed' }],
  [400, 'PATCH /api/users/3', reader, { name: 'a\0b' }],
  [401, 'PATCH /api/users/3', {}, {}],
  [403, 'PATCH /api/users/1', reader, { name: 'Renamed' }],
  [404, 'PATCH /api/users/99', admin, { name: 'Renamed' }],
  [401, 'DELETE /api/users/4'],
  [403, 'DELETE /api/users/4', reader],
  [204, 'DELETE /api/users/4', { ...admin, ...json }],
  [404, 'DELETE /api/users/4', admin],
  [401, 'GET /api/auth/me', bearer(4)],

  [200, 'GET /api/posts'],
  [200, 'GET /api/posts', { 'accept-encoding': 'gzip' }],
  [200, 'GET /api/posts/1', { 'accept-encoding': 'gzip' }],
  [200, 'GET /api/posts?page=9'],
  [201, 'POST /api/posts', author, { title: 'Ünï 🎉', body: 'Two\nlines' }],
  [400, 'POST /api/posts', author, { title: 'x'.repeat(201), body: null }],
  [401, 'POST /api/posts', {}, { title: 'a', body: 'b' }],
  [200, 'PATCH /api/posts/31', author, { title: 'Edited' }],
  [200, 'PATCH /api/posts/31', admin],
  [400, 'PATCH /api/posts/31', author, { title: null }],
  [400, 'PATCH /api/posts/x', author, { title: null }],
  [401, 'PATCH /api/posts/31', {}, {}],
  [403, 'PATCH /api/posts/31', reader, {}],
  [401, 'DELETE /api/posts/31'],
  [403, 'DELETE /api/posts/31', reader],
  [204, 'DELETE /api/posts/31', author],
  [404, 'GET /api/posts/31'],

  [201, 'POST /api/uploads', form, files(part('file', 'hello'))],
  [201, 'POST /api/uploads', form, files(part('file', 'x'.repeat(MAX_UPLOAD_BYTES)))],
  [413, 'POST /api/uploads', form, files(part('file', 'x'.repeat(MAX_UPLOAD_BYTES + 1)))],
  [400, 'POST /api/uploads', form, files(part('other', 'hello'))],
  [400, 'POST /api/uploads', form, files(part('file', 'one'), part('file', 'two'))],
  [400, 'POST /api/uploads', form, part('file', 'cut short')],
  [400, 'POST /api/uploads', author, {}],
  [400, 'POST /api/uploads', { ...author, 'x-client-version': '1.9' }],
  [401, 'POST /api/uploads'],
  [200, 'GET /api/uploads/1', author],
  [404, 'GET /api/uploads/1', reader],
  [401, 'GET /api/uploads/1']
]
