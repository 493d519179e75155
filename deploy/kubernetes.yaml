# Two gateways in front of the Services `legacy` and `fastify`. docs/deploy.md says what to fill in.
apiVersion: v1
kind: ConfigMap
metadata:
  name: crossfade
data:
  crossfade.yaml: |
    listen: { host: 0.0.0.0, port: 8080 }
    admin: { host: 0.0.0.0, port: 8081 }
    trustProxy: 10.0.0.0/8 # narrow it to where your ingress connects from
    upstreams:
      legacy: http://legacy:3000
      fastify: http://fastify:3000
    state:
      redis: ${REDIS_URL}
      dir: /var/lib/crossfade
    timeouts: { drain: 30s }
    routes:
      - prefix: /api/users
        stage: shadow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: crossfade
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app: crossfade }
  template:
    metadata:
      labels: { app: crossfade }
    spec:
      terminationGracePeriodSeconds: 45 # longer than preStop and timeouts.drain together
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: gateway
          image: crossfade-gateway:0.1.0 # your own build of the Dockerfile
          ports:
            - { name: traffic, containerPort: 8080 }
            - { name: admin, containerPort: 8081 }
          env:
            - name: CROSSFADE_ADMIN_KEY
              valueFrom:
                secretKeyRef: { name: crossfade, key: admin-key }
            - name: REDIS_URL
              valueFrom:
                secretKeyRef: { name: crossfade, key: redis-url }
          startupProbe:
            httpGet: { path: /health/liveness, port: admin }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /health/liveness, port: admin }
            timeoutSeconds: 3
          readinessProbe:
            httpGet: { path: /health/readiness, port: admin }
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            # Traffic still arrives for a moment after a pod is told to stop, and SIGTERM closes the port.
            preStop:
              exec:
                command: [sleep, "10"]
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            # The whole folder: a file mounted with subPath never sees an edit.
            - { name: config, mountPath: /etc/crossfade, readOnly: true }
            - { name: state, mountPath: /var/lib/crossfade }
      volumes:
        - { name: config, configMap: { name: crossfade } }
        - { name: state, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: crossfade
spec:
  selector: { app: crossfade }
  ports:
    - { name: traffic, port: 80, targetPort: traffic }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: crossfade
spec:
  minAvailable: 1
  selector:
    matchLabels: { app: crossfade }
