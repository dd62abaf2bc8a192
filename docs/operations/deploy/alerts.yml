# Examples. Set the times to your desk's deadlines.
groups:
  - name: corpactions
    rules:
      - alert: CorpactionsDown
        expr: up{job="corpactions"} == 0 or absent(up{job="corpactions"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The metrics cannot be read. Check /health/ready/ and the token.

      # It follows the exchange's calendar. A limit on the age would go off every weekend.
      - alert: CorpactionsEndOfDayLate
        expr: corpactions_end_of_day_late == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The business date should have been closed. Check that beat and a worker are running.

      # Every action is overdue for a moment, between the end of day and its run.
      - alert: CorpactionsActionOverdue
        expr: corpactions_overdue_actions > 0
        for: 30m
        labels: {severity: critical}
        annotations:
          summary: "Actions that are past their last cum day and not applied: {{ $value }}. The home page says why."

      - alert: CorpactionsSharesUnfinished
        expr: corpactions_unfinished_shares > 0
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: "Shares that have not finished the end of day: {{ $value }}. The home page says what they wait for."

      - alert: CorpactionsHistoryDoesNotVerify
        expr: corpactions_last_verification_failed == 1
        labels: {severity: critical}
        annotations:
          summary: The last verification of the history had findings. Tell an auditor.

      - alert: CorpactionsVerificationOld
        expr: corpactions_last_verification_age_seconds > 26 * 3600
        labels: {severity: warning}
        annotations:
          summary: The history was last verified {{ $value | humanizeDuration }} ago.

      - alert: CorpactionsNeverVerified
        expr: corpactions_last_verification_failed unless corpactions_last_verification_age_seconds
        for: 26h
        labels: {severity: warning}
        annotations:
          summary: The history has never been verified. Check that beat and a worker are running.

      - alert: CorpactionsBreakOld
        expr: corpactions_oldest_break_age_seconds > 4 * 86400
        labels: {severity: warning}
        annotations:
          summary: A break has been open for {{ $value | humanizeDuration }}.

      - alert: CorpactionsInboxWaiting
        expr: corpactions_oldest_inbox_item_age_seconds > 24 * 3600
        labels: {severity: warning}
        annotations:
          summary: An announcement has been waiting in the inbox for {{ $value | humanizeDuration }}.

      - alert: CorpactionsInboxChannelFailing
        expr: corpactions_inbox_channel_failing == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The inbox's channel {{ $labels.channel }} has stopped working. The home page says why.
