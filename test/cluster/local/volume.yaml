apiVersion: v1
kind: PersistentVolume
metadata:
  name: gsmlab-artifacts
spec:
  capacity: { storage: 20Gi }
  accessModes: [ReadWriteOnce]
  claimRef: { namespace: gsmlab, name: gsmlab-artifacts }
  hostPath: { path: /var/lib/artifacts }
