import axe from 'axe-core'
import express from 'express'
import { chromium } from 'playwright-core'
import t from 'tap'
import { checkParity } from '../../gateway/parity/index.js'
import { asHtml } from '../../gateway/parity/report/html.js'
import { answering, at, KEY, startAdmin } from '../admin/support.js'
import { findTool, needs } from '../support/tools.js'

const MARKUP = '<img src=x onerror=alert(1)></pre>'
const SHADOWED = 'GET /copied/:id'
const ROUTES = [
  { route: SHADOWED, stage: 'shadow' },
  { prefix: '/orders', stage: 'migrated' },
  { name: MARKUP, route: 'POST /pay', stage: 'shadow', autopilot: true }
]

t.setTimeout(180_000)

t.test('in Chromium', needs('chromium'), async (t) => {
  t.setTimeout(180_000)
  // Under a name of its own the page is not a secure context, as on a server reached over plain HTTP.
  const browser = await chromium.launch({ executablePath: findTool('chromium'), args: ['--host-resolver-rules=MAP admin.test 127.0.0.1', '--no-proxy-server'] })
  t.teardown(() => browser.close())
  const { adminUrl, gateway, call, servedBy, ruleOnce } = await startAdmin(t, ROUTES, { legacy: answering({ app: MARKUP }) })
  const home = adminUrl.replace('127.0.0.1', 'admin.test')
  const page = await browser.newPage()
  const faults = []
  page.on('pageerror', (error) => faults.push(error.message))
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()))
  const button = (name) => page.getByRole('button', { name, exact: true })
  const confirm = (name) => page.getByRole('dialog').getByRole('button', { name }).click()

  async function isAccessible (name) {
    await page.evaluate(axe.source)
    for (const [width, colorScheme] of [[360, 'dark'], [1200, 'light']]) {
      await page.setViewportSize({ width, height: 700 })
      await page.emulateMedia({ colorScheme })
      const { violations } = await page.evaluate('axe.run({ preload: false })')
      t.same(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), [], `${name} is accessible, ${colorScheme}`)
      t.equal(await page.evaluate('document.documentElement.scrollWidth'), width, 'and fits the width')
    }
  }

  await page.goto(home)
  await page.getByLabel('Admin key').fill('mistyped')
  await button('Log in').click()
  await page.getByText('The key is wrong.').waitFor()
  await isAccessible('the login')
  await page.getByLabel('Admin key').fill(KEY)
  await page.keyboard.press('Enter')
  await page.getByRole('heading', { name: 'Migration' }).waitFor()

  await page.getByLabel('Filter by name').fill('copied')
  await page.getByRole('heading', { name: 'Rules 1 of 3' }).waitFor()
  await page.setViewportSize({ width: 1200, height: 300 })
  await page.locator('#filter').scrollIntoViewIfNeeded()
  const before = await page.locator('#filter').boundingBox()
  await servedBy('/copied/1')
  await ruleOnce(SHADOWED, ({ causes }) => causes.length > 0)
  await page.getByRole('link', { name: 'See the differences' }).waitFor()
  t.same(await page.evaluate('[document.activeElement.value, document.querySelectorAll(".rules tbody tr").length]'), ['copied', 1], 'a live update keeps the focus and the filter')
  t.ok(Math.abs((await page.locator('#filter').boundingBox()).y - before.y) < 2, 'and the place on the page')
  await isAccessible('the overview')

  await page.getByRole('link', { name: 'See the differences' }).click()
  await page.waitForURL(/rule/)
  t.same((await page.locator('mark').allTextContents()).map((text) => text.trim()), [`"app": "${MARKUP}"`, '"app": "fastify"'], 'both answers are marked, as text')
  await button('Copy as curl').click()
  await page.getByText('Copied.', { exact: false }).waitFor()
  t.match(await page.evaluate('getSelection().toString()'), /^curl -i http:\S+\/copied\/1/)
  await isAccessible('a rule')

  await page.goto(home)
  await button('Roll back /orders').click()
  await page.keyboard.press('Escape')
  t.equal(await servedBy('/orders'), 'fastify', 'nothing happens unconfirmed')
  await button('Roll back /orders').click()
  await page.getByLabel('Reason').fill('wrong totals')
  await page.waitForResponse(`${home}/`)
  await confirm('Roll back')
  await page.locator('#attention').getByText('wrong totals').waitFor()
  t.match((await call('GET', at('/orders'))).json, { stage: 'legacy', hold: 'rolled-back', by: 'dashboard' }, 'the dialog outlasts an update, and rolls back')

  await button('Move /orders').first().click()
  await page.getByRole('radio', { name: 'canary' }).check()
  await page.getByLabel('Percent').fill('12.5')
  await isAccessible('the dialog')
  await confirm('Move')
  await page.locator('.rules').getByText('canary 12.5%').waitFor()
  await button(`Approve ${MARKUP}`).click()
  await confirm('Approve')
  await ruleOnce(MARKUP, ({ stage }) => stage === 'canary')
  await page.locator('.rules').getByRole('link', { name: MARKUP }).click()
  await page.waitForURL(/rule/)
  await button(`Pause ${MARKUP}`).click()
  await confirm('Pause')
  await ruleOnce(MARKUP, ({ hold }) => hold === 'paused')
  await button(`Resume ${MARKUP}`).click()
  await confirm('Resume')
  t.match(await ruleOnce(MARKUP, ({ hold }) => hold === null), { stage: 'canary' }, 'autopilot is paused and resumed')
  await page.goto(home)
  await button('Roll back all rules').click()
  await confirm('Roll back all')
  await button('Roll back all rules').waitFor({ state: 'detached' })
  t.same((await call('GET', '/api/rules')).json.rules.map(({ stage }) => stage), ['legacy', 'legacy', 'legacy'])
  t.equal(await page.locator('img').count(), 0)

  await button('Log out').click()
  await page.getByLabel('Admin key').fill(KEY)
  await page.keyboard.press('Enter')
  await page.getByRole('heading', { name: 'Migration' }).waitFor()
  await gateway.close()
  await page.getByText('The gateway is unreachable').waitFor()

  const saying = (said) => express().use((_req, res) => res.json({ said }))
  await page.goto('about:blank')
  await page.setContent(asHtml(await checkParity({ legacy: saying(MARKUP), fastify: saying('other'), cases: ['GET /a'], probes: false })))
  t.match(await page.locator('main').textContent(), /The apps differ.*<img src=x/s)
  await isAccessible('the parity report')
  t.same(faults, [])
})
