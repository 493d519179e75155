import { access, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Logger } from 'pino'
import { z } from 'zod'
import { fingerprintOf, watchFile } from '../config/watch.js'
import { CrossfadeError, messageOf } from '../errors.js'
import { type Evidence, evidenceSchema } from '../rollout/evidence.js'
import { mapInSlices } from '../rollout/slices.js'
import { EvidenceTexts } from './evidence-texts.js'
import { withLock } from './lock.js'
import { stagesSchema } from './schema.js'
import { jsonList, type Sealed, SealedFormat } from './sealed-file.js'
import { emptySnapshot, type Snapshot, type Store, withWrites, type Write } from './store.js'

const allEvidenceSchema = z.array(z.tuple([z.string(), evidenceSchema]))
type StoredStages = z.output<typeof stagesSchema>

/** Stages are kept twice, so that one damaged file loses nothing. They are read and written in this order. */
const STAGE_FILES = ['stages.json', 'stages.copy.json'] as const
/** Tells stage files that have gone from ones that never were. */
const MARKER = 'stages.written'

export class FileStore implements Store {
  readonly #dir: string
  readonly #log: Logger
  readonly #reported = new Set<string>()
  readonly #stages = new SealedFormat(stagesSchema)
  readonly #evidence = new EvidenceTexts()
  #watcher: { stop: () => void } | undefined
  #mending: Promise<unknown> = Promise.resolve()

  constructor (dir: string, log: Logger) {
    this.#dir = dir
    this.#log = log
  }

  async open (onChange: () => void): Promise<Snapshot> {
    const file = join(this.#dir, STAGE_FILES[0])
    const fingerprint = await fingerprintOf(file)
    await this.#mend().catch((error: unknown) => { if (error instanceof CrossfadeError) throw error })
    const snapshot = await this.read().catch((error: unknown) => {
      if (error instanceof CrossfadeError) throw error
      return { ...emptySnapshot(), lost: `the state cannot be read: ${messageOf(error)}` }
    })
    this.#watcher = watchFile(file, fingerprint, () => {
      onChange()
      this.#mending = this.#mending.then(async () => await this.#mend()).catch(() => {})
    })
    return snapshot
  }

  async read (): Promise<Snapshot> {
    const wasWritten = await access(join(this.#dir, MARKER)).then(() => true, () => false)
    const damaged: string[] = []
    for (const name of STAGE_FILES) {
      const result = await this.#readStages(name)
      if (result.found === 'data') return { rules: new Map(result.data.rules), history: result.data.history }
      if (result.found === 'damage') damaged.push(result.keptAs)
    }
    if (damaged.length > 0) return { ...emptySnapshot(), lost: `the state files were damaged, and are kept as ${damaged.join(' and ')}` }
    return { ...emptySnapshot(), lost: wasWritten ? `${STAGE_FILES.join(' and ')} are missing from ${this.#dir}` : undefined }
  }

  async write (writes: Write[]): Promise<boolean> {
    return await withLock(join(this.#dir, 'lock'), async () => {
      const next = withWrites(await this.read(), writes)
      if (next === undefined) return false
      // A damaged copy is put aside before it is replaced.
      await this.#readStages(STAGE_FILES[1])
      const data = { rules: [...next.rules], history: next.history }
      const rules = jsonList(await mapInSlices(data.rules, (entry) => JSON.stringify(entry)))
      await this.#stages.write(STAGE_FILES.map((name) => join(this.#dir, name)), ['{"rules":', ...rules, `,"history":${JSON.stringify(data.history)}}`], data)
      await writeFile(join(this.#dir, MARKER), '', { mode: 0o600 })
      return true
    })
  }

  async ownEvidence (): Promise<Map<string, Evidence>> {
    const result = await new SealedFormat(allEvidenceSchema).read(join(this.#dir, 'evidence.json'))
    if (result.found === 'damage') this.#reportDamage(result.keptAs)
    const evidence = new Map(result.found === 'data' ? result.data : [])
    for (const entry of evidence) this.#evidence.keep(entry)
    return evidence
  }

  async shareEvidence (changed: Map<string, Evidence>, rules: Set<string>): Promise<Array<Map<string, Evidence>>> {
    if (changed.size === 0) return []
    await mapInSlices(changed, (entry) => this.#evidence.keep(entry))
    this.#evidence.keepOnly(rules)
    // A lock of its own, so that a rollback is never stored behind a large file.
    await withLock(join(this.#dir, 'evidence.lock'), async () => {
      await new SealedFormat(allEvidenceSchema).write([join(this.#dir, 'evidence.json')], jsonList([...this.#evidence.byRule.values()]))
    })
    return []
  }

  async close (): Promise<void> {
    this.#watcher?.stop()
    await this.#mending
  }

  /** Restores the pair from the file that is whole. Otherwise a second fault, however much later, would lose everything. */
  async #mend (): Promise<void> {
    const [main, copy] = [await this.#readStages(STAGE_FILES[0]), await this.#readStages(STAGE_FILES[1])]
    const [ours, theirs] = [main, copy].map((result) => result.found === 'data' ? result.data : undefined)
    if (ours !== theirs) await this.write([])
  }

  async #readStages (name: string): Promise<Sealed<StoredStages>> {
    const result = await this.#stages.read(join(this.#dir, name))
    if (result.found === 'damage') this.#reportDamage(result.keptAs)
    return result
  }

  #reportDamage (keptAs: string): void {
    if (!this.#reported.has(keptAs)) this.#log.error({ keptAs }, 'a state file is damaged, and has been kept')
    this.#reported.add(keptAs)
  }
}
