import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import t from 'tap'
import { openStore } from '../../store/index.js'
import { readSettings } from '../../store/settings.js'
import { openSqlite } from '../../store/sqlite.js'
import { startPostgres } from '../support/postgres.js'
import { needs } from '../support/tools.js'

const OPEN = `
  const { openStore } = await import('./store/index.ts')
  const { readSettings } = await import('./store/settings.ts')
  await (await openStore(readSettings())).close()`

const openElsewhere = (env) => promisify(execFile)(process.execPath, ['--import=tsx', '--input-type=module', '-e', OPEN], { env })

async function contract (t, env) {
  await Promise.all([openElsewhere(env), openElsewhere(env)])
  const [store, other] = await Promise.all([openStore(readSettings(env)), openStore(readSettings(env))])
  const { users, posts, uploads, sessions } = store
  t.teardown(store.close)

  t.match(await users.list({ page: 1, limit: 1 }), { total: 3, data: [{ id: 1, role: 'admin' }] }, 'racing processes seed once')
  const page = await posts.list({ page: 2, limit: 28 })
  t.strictSame([page.total, page.data.map(({ id }) => id)], [30, [29, 30]])
  t.strictSame((await posts.list({ page: 2 ** 31 - 1, limit: 100 })).data, [])

  const account = { email: 'New@example.com', name: "Ünï ' ? $1", password: 'long enough' }
  const user = await users.create(account)
  t.strictSame(await other.users.find(user.id), { id: 4, name: account.name, role: 'member', createdAt: user.createdAt })
  t.equal(await users.create({ ...account, email: 'NEW@example.com' }), undefined)
  t.strictSame(await users.authenticate(account), user)
  t.equal(await users.authenticate({ ...account, password: 'wrong' }), undefined)
  t.equal(await users.authenticate({ ...account, email: 'none@example.com' }), undefined)
  t.equal((await users.rename(user.id, 'Renamed')).name, 'Renamed')

  const post = await posts.create(user.id, { title: 'a', body: 'b' })
  t.strictSame(await posts.update(post.id, { body: 'c' }), { ...post, body: 'c' })
  t.strictSame(await other.posts.after(30), [{ ...post, body: 'c' }])
  t.equal(await posts.lastId(), 31)
  t.strictSame(await posts.countByAuthor(), [{ authorId: 2, posts: 30 }, { authorId: 4, posts: 1 }])
  await t.rejects(posts.create(999, { title: 'a', body: 'b' }), /foreign key/i)
  t.equal((await posts.create(2, { title: 'after', body: 'a failure' })).title, 'after')

  for (const content of [Buffer.from([0, 255, 1]), Buffer.alloc(0)]) {
    const upload = await uploads.create(user.id, 'a.bin', content)
    t.equal(upload.size, content.length)
    t.strictSame(await other.uploads.find(upload.id), { ownerId: user.id, content })
  }

  await sessions.save('live', { userId: 1 })
  await sessions.save('live', { userId: 2 })
  await sessions.save('expired', { userId: 1 }, -1)
  t.strictSame([await other.sessions.find('live'), await other.sessions.find('expired')], [{ userId: 2 }, undefined])
  await other.sessions.remove('live')
  t.equal(await sessions.find('live'), undefined)

  t.strictSame([await users.remove(user.id), await users.remove(user.id)], [true, false])
  t.strictSame([await posts.find(post.id), await uploads.find(1)], [undefined, undefined], 'their rows go with them')

  await other.close()
  t.strictSame([await store.isReady(), await other.isReady()], [true, false])
  return store
}

t.test('SQLite', async (t) => {
  await contract(t, { SQLITE_FILE: join(t.testdir(), 'new', 'example.db') })
})

t.test('Postgres', needs('initdb', 'postgres'), async (t) => {
  const server = await startPostgres(t)
  const store = await contract(t, { DATABASE_URL: server.url })
  await server.stop()
  t.equal(await store.isReady(), false)
  await t.rejects(openStore(readSettings({ DATABASE_URL: server.url })), /Cannot open the database: .* Check DATABASE_URL/)
})

t.test('a database from a newer version is refused', async (t) => {
  const file = join(t.testdir(), 'example.db')
  const db = await openSqlite(file)
  await db.migrate('schema-99', [])
  await db.close()
  await t.rejects(openStore(readSettings({ SQLITE_FILE: file })), /newer version \(schema-99\)/)
})
