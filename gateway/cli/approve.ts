import { autopilotCommand } from './remote.js'

export default autopilotCommand('approve', 'crossfade approve /api/users --reason "writes pass parity"')
