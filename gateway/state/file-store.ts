import { join } from 'node:path'
import type { Logger } from 'pino'
import { z } from 'zod'
import { fingerprintOf, watchFile } from '../config/watch.js'
import { CrossfadeError, messageOf } from '../errors.js'
import { type Evidence, evidenceSchema } from '../rollout/evidence.js'
import { withLock } from './lock.js'
import { changeSchema, ruleStateSchema } from './schema.js'
import { readSealed, writeSealed } from './sealed-file.js'
import { emptySnapshot, type Snapshot, type Store, withWrites, type Write } from './store.js'

const stagesSchema = z.object({ rules: z.array(z.tuple([z.string(), ruleStateSchema])), history: z.array(changeSchema) })
const allEvidenceSchema = z.array(z.tuple([z.string(), evidenceSchema]))

/** Stages are kept twice, so that one damaged file loses nothing. The copy is written first. */
const STAGE_FILES = ['stages.json', 'stages.copy.json'] as const

export class FileStore implements Store {
  readonly #dir: string
  readonly #log: Logger
  readonly #reported = new Set<string>()
  #evidence = new Map<string, Evidence>()
  #watcher: { stop: () => void } | undefined

  constructor (dir: string, log: Logger) {
    this.#dir = dir
    this.#log = log
  }

  async open (onChange: () => void): Promise<Snapshot> {
    const file = join(this.#dir, STAGE_FILES[0])
    const fingerprint = await fingerprintOf(file)
    const snapshot = await this.read().catch((error: unknown) => {
      if (error instanceof CrossfadeError) throw error
      return { ...emptySnapshot(), lost: `the state cannot be read: ${messageOf(error)}` }
    })
    this.#watcher = watchFile(file, fingerprint, onChange)
    return snapshot
  }

  async read (): Promise<Snapshot> {
    const damaged: string[] = []
    for (const name of STAGE_FILES) {
      const result = await readSealed(join(this.#dir, name), stagesSchema)
      if (result.found === 'data') return { rules: new Map(result.data.rules), history: result.data.history }
      if (result.found === 'damage') damaged.push(this.#reportDamage(result.keptAs))
    }
    return { ...emptySnapshot(), lost: damaged.length === 0 ? undefined : `the state files were damaged, and are kept as ${damaged.join(' and ')}` }
  }

  async write (writes: Write[]): Promise<boolean> {
    return await this.#locked(async () => {
      const next = withWrites(await this.read(), writes)
      if (next === undefined) return false
      for (const name of STAGE_FILES.toReversed()) await writeSealed(join(this.#dir, name), { rules: [...next.rules], history: next.history })
      return true
    })
  }

  async ownEvidence (): Promise<Map<string, Evidence>> {
    const result = await readSealed(join(this.#dir, 'evidence.json'), allEvidenceSchema)
    if (result.found === 'damage') this.#reportDamage(result.keptAs)
    this.#evidence = new Map(result.found === 'data' ? result.data : [])
    return new Map(this.#evidence)
  }

  async shareEvidence (changed: Map<string, Evidence>, rules: Set<string>): Promise<Array<Map<string, Evidence>>> {
    if (changed.size === 0) return []
    this.#evidence = new Map([...this.#evidence, ...changed].filter(([name]) => rules.has(name)))
    await this.#locked(async () => await writeSealed(join(this.#dir, 'evidence.json'), [...this.#evidence]))
    return []
  }

  async close (): Promise<void> {
    this.#watcher?.stop()
  }

  async #locked<T> (work: () => Promise<T>): Promise<T> {
    return await withLock(join(this.#dir, 'lock'), work)
  }

  #reportDamage (keptAs: string): string {
    if (!this.#reported.has(keptAs)) this.#log.error({ keptAs }, 'a state file is damaged, and has been kept')
    this.#reported.add(keptAs)
    return keptAs
  }
}
