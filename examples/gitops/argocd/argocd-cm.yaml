# kubectl patch configmap argocd-cm -n argocd --patch-file argocd-cm.yaml
data:
  resource.customizations.health.gsmlab.dev_TestRun: &health |
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for the operator" }
    end
    for _, condition in ipairs(status.conditions or {}) do
      if condition.type == "Ready" then
        local health = "Progressing"
        if condition.status == "False" then
          health = "Degraded"
        elseif obj.spec.suspend then
          health = "Suspended"
        elseif condition.status == "True" then
          health = "Healthy"
        end
        return { status = health, message = condition.message }
      end
    end
    return { status = "Progressing", message = "Waiting for the operator" }
  resource.customizations.health.gsmlab.dev_TestSchedule: *health
