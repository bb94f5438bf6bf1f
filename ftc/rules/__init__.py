"""The Failure to Comply calculation, with no Django. docs/ftc-rules.md states it in words, with each ruling.

`assessment.assess` runs it for one episode. This table leads from version 16 of BPA's practice to the code:

A.2        Oversupply (OMP) orders count               limits.counts
A.2.a      Higher Of                                   judge.higher_of
A.2.a.i    It starts with the ramp or the touch        judge.ftc_level
A.2.a.ii   Its periods                                 judge.in_higher_of_period
A.2.b      Touch Line                                  judge.touches, judge.touch_line
B.1        Response time and the FTC Window            windows.ftc_window
B.2        The lowest order governs                    ceiling.ceiling
B.3        The OCBR exemption                          limits.is_exempt, ceiling.binds
B.4.a      Replacement schedules                       replacements.replacements
B.4.a.i    They name the curtailed tag                 replacements.first_named
B.4.a.ii   They are approved like any request          replacements.first_named
B.4.a.iii  They excuse the curtailment                 replacements.makes_up_the_cut, ceiling.binds
B.4.b, c   Late and timely terminations                limits.order_limits
B.4.e      Other authorities' curtailments count       limits.counts
B.5.a      One-minute averages                         judge.judge
B.5.b      The FTC Level, once the window opens        levels.levels, judge.ftc_level
B.5.b.i    Tag sum and reliability level               ceiling.tag_sum, ceiling.reliability_level
B.5.b.ii   OCBR, oversupply and (iii) congestion       ceiling.lowest_limit
B.5.c      Excess and the billing factor               judge.excess, billing.billing_factor
B.5.d      Deficit under a redispatch order            levels.floor, judge.deficit
B.5.e      The 100 kWh allowance                       billing.after_allowance
F.1 (v13)  Rate and charge                             billing.rate, billing.priced

`invoices.answer` checks a month's bill, by way of the other readings in `variants`, and `beside` compares BPA's data.

Power is whole kW, in arrays with one value for each minute. `NONE` stands for no level or no reading, and is higher
than any real value. An array with two dimensions has a row for each order. Energy is kW-seconds.
"""
