# Add these to your Prometheus. The token's file holds the value of CORPACTIONS_METRICS_TOKEN.
rule_files:
  - alerts.yml

scrape_configs:
  - job_name: corpactions
    scrape_interval: 1m
    scheme: https
    authorization:
      credentials_file: corpactions-token
    static_configs:
      - targets: [desk.example.com]
