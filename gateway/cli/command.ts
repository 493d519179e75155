export interface Flag {
  /** What the help calls the value. A flag without one is a switch. */
  value?: string
  multiple?: true
  help: string
}

type Values<F> = { [K in keyof F]: F[K] extends { multiple: true } ? string[] : F[K] extends { value: string } ? string | undefined : boolean }

export interface Invocation<F> {
  flags: Values<F> & { config: string | undefined }
  args: string[]
}

/** 0 for success, 1 when the command found what it looks for, 2 when it could not tell. Throwing gives 2. */
export type ExitCode = 0 | 1 | 2

export interface Command<F extends Record<string, Flag> = Record<string, Flag>> {
  /** Positional arguments; an optional one is in brackets. */
  args?: string[]
  flags: F
  example: string
  run: (invocation: Invocation<F>) => Promise<ExitCode>
}

/** Gives `run` the types of the flags. */
export function defineCommand<const F extends Record<string, Flag>> (command: Command<F>): Command {
  return command as unknown as Command
}
