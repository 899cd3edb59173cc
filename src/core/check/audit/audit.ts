import type { Report } from '../../diagnostics/problem.js'
import type { Subject } from '../subject.js'
import { actionNotAllowed } from './action-not-allowed.js'
import { broadPermissions } from './broad-permissions.js'
import { oidcPermission } from './oidc-permission.js'
import { scriptInjection } from './script-injection.js'
import { secretExposure } from './secret-exposure.js'
import { staticCloudKey } from './static-cloud-key.js'
import { unpinnedAction } from './unpinned-action.js'
import { untrustedCheckout } from './untrusted-checkout.js'

/** A false alarm costs more than a miss, so each rule keeps quiet where it is in doubt. */
const RULES = [
  scriptInjection,
  untrustedCheckout,
  unpinnedAction,
  broadPermissions,
  staticCloudKey,
  oidcPermission,
  secretExposure,
  actionNotAllowed
]

export function audit(subject: Subject, report: Report): void {
  for (const rule of RULES) rule(subject, report)
}
