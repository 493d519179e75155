import t from 'tap'
import { DRILLS, SHORT } from '../../bench/drill/drills.js'
import { runDrill } from '../../bench/drill/run.js'
import { send } from '../support/servers.js'
import { needs } from '../support/tools.js'

// Most of a short drill is waiting for processes to start.
t.jobs = 3
t.setTimeout(180_000)

for (const [name, drill] of Object.entries(DRILLS)) {
  t.test(name, { timeout: 120_000, ...drill.redis && needs('redis-server') }, async (t) => {
    t.strictSame((await runDrill(drill, SHORT)).broken, [])
  })
}

t.test('a planted duplicate and a planted loss are found, and so are failed requests', { timeout: 120_000 }, async (t) => {
  async function fault ({ rig, load, hold }) {
    const [first] = rig.journal('express')
    await send(rig.apps.fastify.url, '/again', { method: 'POST', headers: { 'content-type': 'application/json' }, body: `{"id":${first}}` })
    const { id: forgotten } = load.results.find(({ id, kind, failure }) => kind === 'write' && !failure && id !== first)
    const journal = rig.journal.bind(rig)
    rig.journal = (app) => journal(app).filter((id) => id !== forgotten)
    await rig.apps.express.child.stop()
    await hold()
  }
  t.match(await runDrill({ mayFail: [], fault }, SHORT), { twice: 1, lost: 1, broken: [/ran twice/, /lost/, /must not/, /after the fault/] })
})
