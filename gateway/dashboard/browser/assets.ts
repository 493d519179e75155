import { STYLES } from '../../ui/styles.js'
import { ACTIONS_SCRIPT } from './actions.js'
import { LIVE_SCRIPT } from './live.js'
import { DASHBOARD_STYLES } from './styles.js'

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 -3 26 26" fill="none" stroke-width="4" stroke-linecap="round">
<path stroke="#d9822b" d="M2 3C13 3 13 17 24 17"/><path stroke="#3d7fe8" d="M2 17C13 17 13 3 24 3"/></svg>`

const JAVASCRIPT = 'text/javascript; charset=utf-8'

/** Kept as text in modules, so that the compiler alone builds the package. */
export const ASSETS = {
  'dashboard.css': { type: 'text/css; charset=utf-8', body: STYLES + DASHBOARD_STYLES },
  'dashboard.js': { type: JAVASCRIPT, body: LIVE_SCRIPT + ACTIONS_SCRIPT },
  'icon.svg': { type: 'image/svg+xml', body: ICON }
}
