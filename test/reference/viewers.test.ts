import { chromium } from 'playwright-core'
import t from 'tap'
import { buildApp } from '../../fastify-app/app.js'
import { findTool, needs } from '../support/tools.js'

process.env.SQLITE_FILE = ':memory:'
delete process.env.DATABASE_URL

t.test('Swagger UI and ReDoc show the API', needs('chromium'), async (t) => {
  t.setTimeout(180_000)
  const browser = await chromium.launch({ executablePath: findTool('chromium'), args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'] })
  t.teardown(() => browser.close())
  const app = await buildApp()
  const url = await app.listen({ host: '127.0.0.1', port: 0 })
  t.teardown(() => {
    app.server.closeAllConnections()
    return app.close()
  })
  for (const path of ['/docs', '/redoc']) {
    const page = await browser.newPage()
    await page.goto(url + path)
    await page.getByRole('heading', { name: 'Users and posts API' }).waitFor()
    await page.getByText('/api/users/{id}').first().waitFor({ state: 'attached' })
    t.match(await page.locator('body').textContent(), '/api/posts', path)
  }
})
