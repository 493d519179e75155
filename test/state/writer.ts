// Writes to the folder in its argument until it is killed, and prints each revision once it is stored.
import { pino } from 'pino'
import { emptyEvidence } from '../../gateway/rollout/evidence.js'
import { FileStore } from '../../gateway/state/file-store.js'
import { writeOf } from './contract.js'

const store = new FileStore(process.argv[2], pino({ level: 'silent' }))
const start = Number((await store.read()).rules.get('a')?.revision ?? 0)
for (let revision = start + 1; revision < start + 10_000; revision++) {
  await Promise.all([
    store.write([writeOf('a', String(revision)), writeOf('b', String(revision))]),
    store.shareEvidence(new Map([['a', emptyEvidence(String(revision), 1, true)]]), new Set(['a']))
  ])
  console.log(revision)
}
