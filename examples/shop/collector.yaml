# The Collector of `npm run demo -- --backends`: logs to VictoriaLogs, spans to Jaeger, metrics to Prometheus.
receivers:
  otlp: { protocols: { http: { endpoint: "${env:COLLECTOR_ADDRESS}" } } }
exporters:
  otlp_http/logs:
    endpoint: ${env:VICTORIALOGS_URL}/insert/opentelemetry
  otlp_http/traces:
    endpoint: ${env:JAEGER_OTLP_URL}
  otlp_http/metrics:
    endpoint: ${env:PROMETHEUS_URL}/api/v1/otlp
service:
  pipelines:
    logs: { receivers: [otlp], exporters: [otlp_http/logs] }
    traces: { receivers: [otlp], exporters: [otlp_http/traces] }
    metrics: { receivers: [otlp], exporters: [otlp_http/metrics] }
