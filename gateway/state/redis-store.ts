import { randomUUID } from 'node:crypto'
import type { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { z } from 'zod'
import { CrossfadeError, messageOf } from '../errors.js'
import type { Evidence } from '../rollout/evidence.js'
import { mapInSlices } from '../rollout/slices.js'
import { LocalCopy } from './local-copy.js'
import { connectRedis, firstAttempt } from './redis-client.js'
import { RedisEvidence } from './redis-evidence.js'
import { READ_STAGES, WRITE_STAGES } from './redis-scripts.js'
import { type Keys, keysUnder, RULE_FIELD, seal, ValueReader } from './redis-values.js'
import { changeSchema, FORMAT_VERSION, HISTORY_KEPT, refuseNewer, ruleStateSchema } from './schema.js'
import { emptySnapshot, type Snapshot, type Store, withWrites, type Write } from './store.js'

/** A published message can be lost, so the revision is asked for this often too. */
const POLL_MS = 250
const WRITE_ATTEMPTS = 20

interface Reading {
  /** Changes with every write. Empty when nothing is stored. */
  revision: string
  snapshot: Snapshot
}

/** The state that gateways on several machines share. */
export class RedisStore implements Store {
  readonly copy: LocalCopy
  readonly #client: Redis
  readonly #listener: Redis
  readonly #keys: Keys
  readonly #log: Logger
  readonly #evidence: RedisEvidence
  readonly #rules = new ValueReader(z.tuple([z.string(), ruleStateSchema]))
  readonly #changes = new ValueReader(changeSchema)
  readonly #reported = new Set<string>()
  #latest: Reading | undefined
  /** The revision that the caller last read. */
  #seen: string | undefined
  #poll: NodeJS.Timeout | undefined
  #isClosed = false

  constructor ({ url, prefix, dir }: { url: string, prefix: string, dir: string }, log: Logger) {
    this.copy = new LocalCopy(dir, prefix, log)
    this.#client = connectRedis(url, log)
    // Silent, since the other connection reports the same outages.
    this.#listener = connectRedis(url, log.child({}, { level: 'silent' }))
    this.#keys = keysUnder(prefix)
    this.#log = log
    this.#evidence = new RedisEvidence(this.#client, this.#keys, log)
  }

  async open (onChange: () => void): Promise<Snapshot> {
    await Promise.all([firstAttempt(this.#client), firstAttempt(this.#listener)])
    const snapshot = await this.read().catch(async (error: unknown) => {
      if (!(error instanceof CrossfadeError)) return { ...emptySnapshot(), away: messageOf(error) }
      await this.close()
      throw error
    })
    this.#watch(onChange)
    return snapshot
  }

  async read (): Promise<Snapshot> {
    const { revision, snapshot } = await this.#read()
    this.#seen = revision
    return snapshot
  }

  /** The conditions are checked here, on a reading that the script then insists is still the latest. */
  async write (writes: Write[]): Promise<boolean> {
    const { version, stages, history, damaged, channel } = this.#keys
    const rules = await mapInSlices(writes, ({ change, state }) => [RULE_FIELD + change.rule, seal(JSON.stringify([change.rule, state]))])
    for (let attempt = 0; attempt < WRITE_ATTEMPTS; attempt++) {
      const { revision, snapshot } = await this.#read()
      const next = withWrites(snapshot, writes)
      if (next === undefined) return false
      const known = new Set(snapshot.history)
      const write = {
        version: FORMAT_VERSION,
        ifRevision: revision,
        revision: randomUUID(),
        rules,
        damaged: [...snapshot.damaged ?? []].map((name) => RULE_FIELD + name),
        dropped: [...snapshot.rules.keys()].filter((name) => !next.rules.has(name)).map((name) => RULE_FIELD + name),
        changes: next.history.filter((change) => !known.has(change)).map((change) => seal(JSON.stringify(change))),
        historyKept: HISTORY_KEPT,
        channel
      }
      if (await this.#client.eval(WRITE_STAGES, 4, version, stages, history, damaged, JSON.stringify(write)) === 1) return true
    }
    throw new Error(`other gateways wrote first, ${WRITE_ATTEMPTS} times in a row`)
  }

  async ownEvidence (): Promise<Map<string, Evidence>> {
    return await this.#evidence.resume()
  }

  async shareEvidence (changed: Map<string, Evidence>, rules: Set<string>): Promise<Array<Map<string, Evidence>>> {
    this.#checkConnection()
    return await this.#evidence.share(changed, rules)
  }

  async close (): Promise<void> {
    if (this.#isClosed) return
    this.#isClosed = true
    clearTimeout(this.#poll)
    this.#listener.disconnect()
    await this.#evidence.leave().catch(() => {})
    this.#client.disconnect()
  }

  #watch (onChange: () => void): void {
    const { channel, stages } = this.#keys
    const hear = (revision: string | undefined): void => { if (revision !== this.#seen && !this.#isClosed) onChange() }
    const subscribe = (): void => { this.#listener.subscribe(channel).catch(() => {}) }
    this.#listener.on('ready', subscribe).on('message', (_channel: string, revision: string) => hear(revision))
    subscribe()
    const poll = async (): Promise<void> => {
      // A failure is news too: the read that follows finds out what is wrong.
      hear(await this.#client.hget(stages, 'revision').then((revision) => revision ?? '', () => undefined))
      if (!this.#isClosed) this.#poll!.refresh()
    }
    this.#poll = setTimeout(poll, POLL_MS).unref()
  }

  #checkConnection (): void {
    if (this.#client.status !== 'ready') throw new Error('Redis cannot be reached')
  }

  async #read (): Promise<Reading> {
    this.#checkConnection()
    const keys = this.#keys
    const latest = this.#latest
    const reply = await this.#client.eval(READ_STAGES, 3, keys.version, keys.stages, keys.history, latest?.revision ?? '')
    const [version, revision, fields, history = []] = reply as [string, string, string[]?, string[]?]
    refuseNewer(Number(version) || 0, `The Redis key ${keys.version}`)
    if (version !== '' && Number(version) !== FORMAT_VERSION) this.#reportDamage(keys.version)
    if (fields === undefined) return latest!

    const changes = await this.#changes.read(history)
    if (changes.includes(undefined)) this.#reportDamage(keys.history)
    const lost = revision === 'damaged' ? `the Redis key ${keys.stages} is not a hash` : undefined
    if (lost !== undefined) this.#reportDamage(keys.stages)
    this.#latest = { revision, snapshot: { ...await this.#readRules(fields), history: changes.filter((change) => change !== undefined), lost } }
    return this.#latest
  }

  async #readRules (fields: string[]): Promise<Pick<Snapshot, 'rules' | 'damaged'>> {
    const stored = fields.flatMap((field, at) => at % 2 === 0 && field.startsWith(RULE_FIELD) ? [{ name: field.slice(RULE_FIELD.length), text: fields[at + 1]! }] : [])
    const entries = await this.#rules.read(stored.map(({ text }) => text))
    const damaged = new Set(stored.filter(({ name }, at) => entries[at]?.[0] !== name).map(({ name }) => name))
    for (const name of damaged) this.#reportDamage(this.#keys.stages, name)
    const whole = entries.filter((_, at) => !damaged.has(stored[at]!.name)).map((entry) => entry!)
    // Oldest first, which is the order in which they are dropped.
    return { rules: new Map(whole.sort(([, a], [, b]) => (a.serial ?? 0) - (b.serial ?? 0))), damaged }
  }

  #reportDamage (key: string, rule?: string): void {
    if (!this.#reported.has(`${key} ${rule}`)) this.#log.error({ key, rule }, 'a value in Redis is damaged')
    this.#reported.add(`${key} ${rule}`)
  }
}
