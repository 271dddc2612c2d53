use calamine::{Data, Reader};

use super::{Report, ReportFormat};
use crate::campaign::Campaign;
use crate::campaign::testing::{begin, draft_of, pool, reason};
use crate::model::{Outcome, Sample, Word};

fn report(campaign: &Campaign) -> Report {
    Report::new(campaign.clone(), "abc123", campaign.log()[0].stamp.clone()).unwrap()
}

fn bytes(campaign: &Campaign, format: ReportFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    report(campaign).write(format, &mut bytes).unwrap();
    bytes
}

fn sheet(campaign: &Campaign, name: &str) -> calamine::Range<Data> {
    calamine::Xlsx::new(std::io::Cursor::new(bytes(campaign, ReportFormat::Xlsx)))
        .unwrap()
        .worksheet_range(name)
        .unwrap()
}

/// A workbook's text is that of its summary.
fn text(campaign: &Campaign, format: ReportFormat) -> String {
    match format {
        ReportFormat::Xlsx => sheet(campaign, "summary")
            .used_cells()
            .map(|cell| cell.2.to_string())
            .collect(),
        _ => String::from_utf8(bytes(campaign, format)).unwrap(),
    }
}

fn finished(priors: &[f64], positives: &[usize]) -> Campaign {
    let mut campaign = begin(priors, "");
    campaign.finish(positives);
    campaign
}

#[test]
fn every_format_says_whether_it_is_interim_amended_or_practice() {
    let mut amended = finished(&[0.02; 8], &[]);
    amended.act(|campaign| campaign.correct_to(pool(1), Outcome::Positive, reason()));
    amended.finish(&[3]);
    let practice = crate::campaign::Draft {
        practice: true,
        ..crate::campaign::testing::draft(&[0.02], "")
    };
    let cases = [
        ("interim", begin(&[0.02; 8], "")),
        ("amended final", amended.clone()),
        (
            "practice interim",
            crate::simulate::begin(&practice, 1).unwrap(),
        ),
    ];
    for (standing, campaign) in cases {
        ReportFormat::ALL
            .iter()
            .for_each(|&format| assert!(text(&campaign, format).contains(standing), "{format}"));
    }
    let page = text(&amended, ReportFormat::Html);
    assert!(
        page.contains("S3: negative -&gt; positive")
            && page.contains("a slip")
            && page.contains("abc123")
    );
    assert!(!text(&finished(&[0.02; 8], &[3]), ReportFormat::Html).contains("interim"));
}

#[test]
fn users_text_stays_text_in_every_format() {
    let ids = [
        "0363147001",
        "=1+1",
        "<script>alert(1)</script>",
        "a,\"b\"",
        "\u{1b}[2J",
    ];
    let samples: Vec<Sample> = ids
        .map(|id| Sample::new(id.parse().unwrap(), crate::model::Probability::HALF))
        .into();
    let mut campaign = crate::simulate::begin(
        &draft_of(samples.try_into().unwrap(), "notice=<b>weak</b>"),
        1,
    )
    .unwrap();
    campaign.finish(&[1, 2, 3, 4, 5]);

    let page = text(&campaign, ReportFormat::Html);
    assert!(
        !page.contains("<script")
            && !page.contains("<b>")
            && page.contains("&lt;b&gt;weak")
            && !page.contains('\u{1b}')
    );
    assert!(!text(&campaign, ReportFormat::Text).contains('\u{1b}'));
    let csv = bytes(&campaign, ReportFormat::Csv);
    let in_csv: Vec<String> = csv::Reader::from_reader(&csv[..])
        .records()
        .map(|row| row.unwrap()[0].to_owned())
        .collect();
    assert_eq!(in_csv, ids.map(|id| id.replace("=1", "'=1")));
    let json: serde_json::Value =
        serde_json::from_str(&text(&campaign, ReportFormat::Json)).unwrap();
    assert_eq!(json["positives"], serde_json::json!(ids));
    let cells: Vec<Data> = sheet(&campaign, "samples")
        .rows()
        .skip(1)
        .map(|row| row[0].clone())
        .collect();
    assert_eq!(cells, ids.map(|id| Data::String(id.into())));
}

#[test]
fn the_information_is_minus_log2_of_the_outcomes_chance() {
    // 1/4 x 1/2 x 1/8.
    assert_eq!(
        report(&finished(&[0.25, 0.5, 0.875], &[1])).information_bits(),
        Some(6.0)
    );
    assert_eq!(report(&begin(&[0.25], "")).information_bits(), None);
}

#[test]
fn wrong_priors_and_luck_are_told_apart() {
    let reading = |campaign: &Campaign| report(campaign).reading().join(" ");
    let every = |step: usize| (1..=1000).step_by(step).collect::<Vec<_>>();
    let too_low = reading(&finished(&[0.02; 1000], &every(22)));
    assert!(
        too_low.contains("priors were too low: 46 positives found, 20.0 expected"),
        "{too_low}"
    );
    let fitting = reading(&finished(&[0.02; 1000], &every(50)));
    assert!(
        fitting.contains("priors fit") && !fitting.contains("luck"),
        "{fitting}"
    );
    let lucky = reading(&finished(&[0.02; 1000], &every(250)));
    assert!(
        lucky.contains("too high") && lucky.contains("is luck"),
        "{lucky}"
    );
    assert!(reading(&finished(&[0.0, 0.1], &[1])).contains("priors were wrong"));
}

#[test]
fn a_group_has_its_rate_with_an_interval() {
    // The ends are where 6 ln p + 94 ln(1 - p) has fallen by 1.92.
    let campaign = finished(&[0.02; 100], &[1, 2, 3, 4, 5, 6]);
    assert_eq!(
        report(&campaign).groups()[0].cells(),
        [
            "prior 1% to 5%",
            "100",
            "2.0",
            "6",
            "2.0%",
            "6.0%",
            "2.4% to 11.8%"
        ]
    );
}

#[test]
fn uncertainty_falls_from_the_entropy_to_nothing() {
    assert_eq!(
        report(&finished(&[0.5; 3], &[2])).curve(),
        [(0.0, 3.0), (1.0, 2.0), (2.0, 1.0), (3.0, 0.0)]
    );
}

#[test]
fn suspects_are_not_counted_as_positives_found() {
    let mut campaign = begin(
        &[0.02; 100],
        "strategy=coupon max_rounds=1 confirm_positives=false tests=12",
    );
    campaign.finish(&[5, 50, 70]);
    assert!(campaign.picture().contains('s'));
    let report = report(&campaign);
    assert!(
        report.information_bits().is_none() && report.reading()[0].contains("once the suspected")
    );
    assert!(serde_json::json!(report.groups())[0]["updated_prior"].is_null());
}

#[test]
fn priors_and_savings_are_judged_only_on_samples_with_a_call() {
    let mut campaign = begin(&[0.15; 200], "");
    for number in 101..=200 {
        campaign.act(|campaign| campaign.withdraw(&format!("S{number}"), reason()));
    }
    campaign.finish(&(1..=15).map(|positive| positive * 6).collect::<Vec<_>>());
    let saved = 100 - campaign.evidence().tests_used();
    let text = text(&campaign, ReportFormat::Text);
    assert!(
        text.contains("The priors fit: 15 positives found, 15.0 expected"),
        "{text}"
    );
    assert!(
        text.contains(&format!("100 tests for those with a call ({saved} saved)")),
        "{text}"
    );
}

#[test]
fn priors_are_judged_by_what_the_plan_could_find() {
    // Of 100 positives, a pool and an own test find 0.8 x 0.8.
    let mut campaign = begin(&[0.05; 2000], "sensitivity=0.8 on_discordant=accept");
    while !campaign.is_finished() {
        campaign.advance();
        campaign.answer(&(1..=64).map(|positive| positive * 31).collect::<Vec<_>>());
    }
    let text = text(&campaign, ReportFormat::Text);
    assert!(
        text.contains("The priors fit: 64 positives found, 64.0 expected"),
        "{text}"
    );
    // Of the samples 3.2% were found, so the rate must allow for those that were missed.
    let rate = report(&campaign).rate(crate::model::Target::FIRST).unwrap();
    assert!(
        rate.estimate.get() > 0.04 && rate.upper.get() > 0.05,
        "{rate}"
    );
}

#[test]
fn the_page_leads_with_the_positives_and_the_entropy() {
    let page = text(&finished(&[0.02; 8], &[3]), ReportFormat::Html);
    let places = [
        "Positive samples",
        "Tests against entropy",
        "<svg",
        "Every sample",
        "Signature",
    ];
    assert!(places.map(|words| page.find(words).unwrap()).is_sorted());
}

#[test]
fn the_papers_bounds_are_shown_only_with_its_strategies_or_in_the_json() {
    for (strategy, is_shown) in [("max-entropy", true), ("dorfman", false), ("auto", false)] {
        let mut campaign = begin(&[0.02; 8], &format!("strategy={strategy}"));
        campaign.finish(&[3]);
        for format in [ReportFormat::Text, ReportFormat::Html] {
            assert_eq!(
                text(&campaign, format).contains("2H+6μ"),
                is_shown,
                "{strategy}"
            );
        }
        assert!(text(&campaign, ReportFormat::Json).contains("2H+6μ"));
    }
}
