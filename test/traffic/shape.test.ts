import fc from 'fast-check'
import t from 'tap'
import { routeShape } from '../../gateway/traffic/shape.js'

t.test('ids become :id and names stay', async (t) => {
  for (const id of ['42', '507f1f77bcf86cd799439011', '2025-01-31', '01ARZ3NDEKTSV4RRFFQ69G5FAV', 'cus_NffrFeUfNV2Hib', 'ann%40shop.example']) t.equal(routeShape(`/a/${id}/b?c=1`), '/a/:id/b', id)
  for (const name of ['v1', 'oauth2-authorization', '2fa', 'defaced', 'style2.css', 'sha256', 'getUserV2Profile']) t.equal(routeShape(`/${name}/`), `/${name}/`)
  t.equal(routeShape('/invoices/12.pdf'), '/invoices/:id.pdf')
  t.notOk(fc.check(fc.property(fc.uuid(), fc.nat(), (uuid, n) => routeShape(`/a/${uuid}/${n}`) === '/a/:id/:id'), { seed: 1 }).failed)
})
