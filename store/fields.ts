export interface Field { pattern: RegExp, message: string }

/** Postgres cannot store a NUL character. */
const text = (min: number, max: number): Field => ({
  pattern: new RegExp(`^[^\\x00]{${min},${max}}$`),
  message: `must be text of ${min} to ${max} characters`
})

/** What the columns can hold. Each app enforces it with its own validator. */
export const FIELDS = {
  email: { pattern: /^[\w.+-]{1,64}@[\w-]{1,63}(\.[\w-]{1,63}){1,4}$/, message: 'must be an email address' },
  password: text(8, 200),
  name: text(1, 100),
  title: text(1, 200),
  body: text(1, 10_000)
} satisfies Record<string, Field>

export const MAX_ID = 2 ** 31 - 1
export const MAX_PAGE_SIZE = 100
export const MAX_UPLOAD_BYTES = 1024 * 1024
