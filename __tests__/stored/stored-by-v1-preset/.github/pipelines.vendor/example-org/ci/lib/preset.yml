version: '1'
rules: { unpinned-action: 'off' }
workflows:
  ci.yml:
    env: { PROJECT: '$[[ repository.name ]]' }
  docs.yml:
everywhere:
  timeouts: { jobs: '*', default: { timeout-minutes: 30 } }
  harden: { jobs: '*', extend: { patch_steps: [{ prepend: [{ uses: example-org/harden@v2 }] }] } }
files:
  SUPPORT.md: support.md
  tools: tool
