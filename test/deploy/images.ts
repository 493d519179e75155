import { execSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'

/** Stands in for `npm ci`: links to the checkout's packages, less those that `--omit=dev` leaves out. */
function linkPackages (dir, omitsDev) {
  const { packages } = JSON.parse(readFileSync(join(dir, 'package-lock.json'), 'utf8'))
  const installed = Object.keys(packages).filter((path) => /^node_modules\/(@[^/]+\/)?[^/]+$/.test(path) && existsSync(path))
  for (const path of omitsDev ? installed.filter((path) => !packages[path].dev) : [...installed, 'node_modules/.bin']) {
    mkdirSync(dirname(join(dir, path)), { recursive: true })
    symlinkSync(resolve(path), join(dir, path))
  }
}

/** Follows the Dockerfile in folders under `root`, and returns each stage as `{ cwd, env, user, entrypoint, cmd }`. */
export function buildStages (root, env) {
  const allowed = readFileSync('.dockerignore', 'utf8').match(/(?<=^!).*/gm)
  const stages = {}
  let stage
  const instructions = {
    FROM ([, , name]) { stage = stages[name] = { root: join(root, name), env: {}, entrypoint: [] } },
    WORKDIR ([path]) { mkdirSync(stage.cwd = join(stage.root, path), { recursive: true }) },
    ENV (pairs) { Object.assign(stage.env, Object.fromEntries(pairs.map((pair) => pair.split('=')))) },
    USER ([user]) { stage.user = user },
    EXPOSE () {},
    ENTRYPOINT (words) { stage.entrypoint = JSON.parse(words.join(' ')) },
    CMD (words) { stage.cmd = JSON.parse(words.join(' ')) },
    COPY (words) {
      const from = words[0].startsWith('--from=') ? stages[words.shift().slice('--from='.length)].root : undefined
      const target = words.pop()
      for (const source of words) {
        if (from === undefined && !allowed.includes(source.split('/')[0])) throw new Error(`.dockerignore hides ${source}`)
        cpSync(join(from ?? '.', source), join(stage.cwd, target, target.endsWith('/') ? source : ''), { recursive: true })
      }
    },
    RUN (words) {
      if (words[0] === 'npm' && words[1] === 'ci') linkPackages(stage.cwd, words.includes('--omit=dev'))
      else if (words[0] === 'install') mkdirSync(join(stage.root, words.at(-1)), { recursive: true })
      else execSync(words.join(' '), { cwd: stage.cwd, env, stdio: ['ignore', 2, 2] })
    }
  }
  for (const line of readFileSync('Dockerfile', 'utf8').match(/^[A-Z].*/gm)) {
    const [instruction, ...words] = line.split(' ')
    instructions[instruction](words)
  }
  return stages
}
