import { type ChildProcess, spawn } from 'node:child_process'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'

const WAIT_MS = 45_000

export interface LogLine { msg: string, [field: string]: unknown }

/** Every wait in a drill goes through here, so that none can last for ever. */
export async function until<T> (what: string, find: () => T | undefined | false): Promise<T> {
  const deadline = performance.now() + WAIT_MS
  while (performance.now() < deadline) {
    const found = find()
    if (found !== undefined && found !== false) return found
    await sleep(10)
  }
  throw new Error(`waited ${WAIT_MS / 1000} s for ${what}`)
}

const running = new Set<ChildProcess>()
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')))

/** A process and what it has logged. */
export class Child {
  readonly lines: LogLine[] = []
  readonly #process: ChildProcess
  #ending: string | undefined

  constructor (command: string, args: string[], cwd: string, env: NodeJS.ProcessEnv = {}) {
    const child = this.#process = spawn(command, args, { cwd, env: { PATH: process.env.PATH, ...env }, stdio: ['ignore', 'pipe', 'inherit'] })
    running.add(child)
    createInterface({ input: child.stdout }).on('line', (line) => this.lines.push(line.startsWith('{') ? JSON.parse(line) : { msg: line }))
    const end = (how: string): void => {
      this.#ending = how
      running.delete(child)
    }
    child.on('error', (error) => end(error.message)).on('exit', (code, signal) => end(signal ?? `exit code ${code}`))
  }

  linesWith (text: string): LogLine[] {
    return this.lines.filter(({ msg }) => msg.includes(text))
  }

  async logged (text: string, wanted: (line: LogLine) => boolean = () => true): Promise<LogLine> {
    return await until(`the log line "${text}"`, () => {
      const line = this.linesWith(text).find(wanted)
      if (line === undefined && this.#ending !== undefined) throw new Error(`a process ended before it logged "${text}": ${this.#ending}`)
      return line
    })
  }

  signal (signal: NodeJS.Signals): void {
    this.#process.kill(signal)
  }

  /** Resolves to how it ended. */
  async stop (signal: NodeJS.Signals = 'SIGKILL'): Promise<string> {
    this.signal(signal)
    return await until(`a process to end on ${signal}`, () => this.#ending)
  }
}
