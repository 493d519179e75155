const MAX_LENGTH = 60

function wordsOf (text: string): string[] {
  const plain = text.slice(0, 200).normalize('NFKD').replace(/\p{M}/gu, '')
  return plain.replace(/([a-z\d])([A-Z])/g, '$1 $2').replace(/([A-Z])([A-Z][a-z]{2})/g, '$1 $2').match(/[a-z\d]+/gi) ?? []
}

/** Only ASCII letters and digits, and a letter first: safe as an identifier and in a file's name. */
export function pascalCase (text: string, fallback = 'Unnamed'): string {
  const name = wordsOf(text).map((word) => word[0]!.toUpperCase() + word.slice(1).toLowerCase()).join('').slice(0, MAX_LENGTH)
  return /^[A-Z]/.test(name) ? name : fallback + name
}

export function lowerFirst (name: string): string {
  return name[0]!.toLowerCase() + name.slice(1)
}

export function kebabCase (name: string): string {
  return name.replace(/(?<=.)[A-Z]/g, '-$&').toLowerCase()
}

/** The first of `stem`, `stem2`, `stem3`... that is free. */
export function firstFree (stem: string, isTaken: (name: string) => boolean): string {
  let name = stem
  for (let count = 2; isTaken(name); count++) name = `${stem}${count}`
  return name
}
