apiVersion: 1
providers:
  - name: modalgate
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
