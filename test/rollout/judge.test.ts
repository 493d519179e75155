import t from 'tap'
import { SCENARIOS, simulate } from '../../bench/guard-simulation.js'

t.test('equal apps are rolled back in at most 1% of rollouts', async (t) => {
  t.ok(simulate({ ...SCENARIOS['equal apps'], length: 200 }, 1000).length <= 10)
})

t.test('harm is stopped within the scenario\'s canary requests', async (t) => {
  for (const [name, within, rollouts, least] of [
    ['every request gets 500', 20, 1000, 1000],
    ['every request gets 415', 20, 1000, 1000],
    ['5% errors against 0.1%', 400, 1000, 950],
    ['doubled latency', 500, 1000, 1000],
    ['every request gets 500, after 2,000 good ones', 20, 10, 10],
    ['one route in 50 gets only 404s', 2000, 10, 10]
  ]) {
    const stopped = simulate(SCENARIOS[name], rollouts).filter((requests) => requests <= within).length
    t.ok(stopped >= least, `${name}: ${stopped} of ${rollouts}`)
  }
})

t.test('what is not the port\'s fault is not blamed on it', async (t) => {
  for (const name of ['an outage hits both apps', 'one client on the canary gets only 500s', 'one client on the canary gets slow 404s', 'a health check is most of Express\'s traffic']) {
    t.same(simulate({ ...SCENARIOS[name], length: 500 }, 20), [], name)
  }
})
