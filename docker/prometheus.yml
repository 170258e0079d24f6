global:
  scrape_interval: 15s

scrape_configs:
  - job_name: modalgate
    static_configs:
      - targets: ["gateway:4000"]
