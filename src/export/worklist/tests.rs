use super::{Order, Worklist, WorklistFormat};
use crate::campaign::Campaign;
use crate::campaign::testing::{begin, draft_of, reason};
use crate::model::Population;

/// One pool in B1, of three tubes in B1, A2 and H12 of a rack.
fn one_pool(rack: &str, settings: &str) -> Campaign {
    standing_at(["B1", "A2", "H12"], rack, settings)
}

fn standing_at(positions: [&str; 3], rack: &str, settings: &str) -> Campaign {
    let mut samples = Population::from_priors([0.01; 3])
        .unwrap()
        .samples()
        .to_vec();
    for (sample, position) in samples.iter_mut().zip(positions) {
        (sample.rack, sample.position) = (Some(rack.into()), position.parse().ok());
    }
    let mut campaign = crate::simulate::begin(
        &draft_of(
            samples.try_into().unwrap(),
            &format!("negative_controls=A1 {settings}"),
        ),
        1,
    )
    .unwrap();
    campaign.advance();
    campaign
}

fn written(campaign: &Campaign, format: WorklistFormat) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    Worklist::new(campaign, None, Order::Pool)
        .and_then(|list| list.write(format, &mut bytes))
        .map(|()| bytes)
        .map_err(|error| error.to_string())
}

#[test]
fn tecan_counts_down_columns_in_latin_1() {
    let transfer = |from: &str| {
        [
            &b"A;R\xe4ck;;;"[..],
            from.as_bytes(),
            b";;33.33;;;;\r\nD;Plate1;;;2;;33.33;;;;\r\nW;\r\n",
        ]
        .concat()
    };
    assert_eq!(
        written(&one_pool("Räck", "pool_volume_ul=100"), WorklistFormat::Gwl),
        Ok(["2", "9", "96"].map(transfer).concat())
    );
}

#[test]
fn echo_moves_whole_drops_in_nanolitres() {
    let text = String::from_utf8(
        written(&one_pool("R1", "pool_volume_ul=1"), WorklistFormat::Echo).unwrap(),
    )
    .unwrap();
    assert_eq!(text.lines().nth(1), Some("R1,B1,Plate1,B1,325"));
    let finer = text_of(
        &one_pool(
            "R1",
            "pool_volume_ul=1 echo_drop_nl=2.5 max_transfer_ul=0.2",
        ),
        WorklistFormat::Echo,
    );
    assert!(
        finer.contains("\nR1,B1,Plate1,B1,165\r\nR1,B1,Plate1,B1,167.5\r\n"),
        "{finer}"
    );
    for (settings, why) in [
        ("pool_volume_ul=1000", "at most 5"),
        ("pool_volume_ul=1 rack_format=96", "never from tubes"),
        ("pool_volume_ul=0.01", "below one drop"),
    ] {
        assert!(
            written(&one_pool("R1", settings), WorklistFormat::Echo)
                .unwrap_err()
                .contains(why)
        );
    }
}

#[test]
fn what_a_robot_lacks_or_could_misread_is_refused() {
    let mut bare = begin(&[0.01; 3], "");
    bare.advance();
    for format in [WorklistFormat::Gwl, WorklistFormat::Echo] {
        let refusal = written(&bare, format).unwrap_err();
        assert!(
            refusal.contains("position for 3 samples (S1, S2, S3)")
                && refusal.contains("pool_volume_ul"),
            "{refusal}"
        );
        for rack in ["R;1,2", "R\n1", "Plate1"] {
            assert!(
                written(&one_pool(rack, "pool_volume_ul=90"), format)
                    .unwrap_err()
                    .contains("rack \""),
                "{format} {rack}"
            );
        }
    }
}

#[test]
fn small_volumes_are_warned_of_and_withdrawn_tubes_left_out() {
    let mut campaign = one_pool("R1", "pool_volume_ul=12 min_volume_ul=5");
    campaign.act(|campaign| campaign.withdraw("S2", reason()));
    let warnings = Worklist::new(&campaign, None, Order::Tube)
        .unwrap()
        .warnings()
        .join(" ");
    assert!(
        warnings.contains("pool_volume_ul of 15") && warnings.contains("left out: S2"),
        "{warnings}"
    );
    let csv = String::from_utf8(written(&campaign, WorklistFormat::Csv).unwrap()).unwrap();
    assert_eq!(
        csv.lines().skip(1).collect::<Vec<_>>(),
        ["S1,R1,B1,P001,1,B1,4", "S3,R1,H12,P001,1,B1,4"]
            .map(|row| format!("{row},{}-P001", campaign.code()))
    );
}

fn text_of(campaign: &Campaign, format: WorklistFormat) -> String {
    String::from_utf8(written(campaign, format).unwrap()).unwrap()
}

#[test]
fn tecan_never_assumes_a_racks_shape() {
    let sources = |positions, settings: &str| {
        let campaign = standing_at(positions, "R1", &format!("pool_volume_ul=90 {settings}"));
        let text = String::from_utf8(written(&campaign, WorklistFormat::Gwl)?).unwrap();
        let aspirated = text.lines().filter(|line| line.starts_with('A'));
        Ok::<_, String>(
            aspirated
                .map(|line| line.split(';').nth(4).unwrap())
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    assert!(
        sources(["F1", "A2", "F8"], "")
            .unwrap_err()
            .contains("set rack_format")
    );
    assert_eq!(
        sources(["F1", "A2", "F8"], "rack_format=6x8").unwrap(),
        "6 7 48"
    );
    assert_eq!(sources(["A1", "B1", "F1"], "").unwrap(), "1 2 6");
    assert_eq!(sources(["G1", "H1", "A2"], "").unwrap(), "7 8 9");
    assert!(sources(["H1", "A2", "I2"], "").is_err());
}

#[test]
fn a_large_transfer_is_split_and_the_most_from_a_tube_is_told() {
    let campaign = one_pool("R1", "pool_volume_ul=750 max_transfer_ul=100");
    assert_eq!(
        text_of(&campaign, WorklistFormat::Csv)
            .matches("S1,R1,B1,P001,1,B1,83.33,")
            .count(),
        3
    );
    assert_eq!(
        text_of(&campaign, WorklistFormat::Gwl)
            .matches("W;")
            .count(),
        9
    );
    assert!(text_of(&campaign, WorklistFormat::Html).contains("3 x 83.33 µL each"));
    let most = Worklist::new(&campaign, None, Order::Pool)
        .unwrap()
        .most_from_a_tube();
    assert!(most.unwrap().ends_with("250 µL (S1)."));
    assert!(
        campaign
            .settings()
            .with([("well_capacity_ul", 300)])
            .unwrap_err()
            .to_string()
            .contains("overflow")
    );
}

#[test]
fn a_robots_file_keeps_a_name_exactly_or_refuses_it() {
    let csv = |rack: &str| {
        written(&one_pool(rack, ""), WorklistFormat::Csv)
            .map(|bytes| String::from_utf8(bytes).unwrap())
    };
    assert!(csv("-80 box 3").unwrap().contains("\nS1,-80 box 3,B1,"));
    assert!(csv("a;=1").unwrap().contains("\nS1,\"a;=1\",B1,"));
    assert!(csv("a\tb").unwrap().contains("\nS1,\"a\tb\",B1,"));
    for rack in ["=1+1", "-cmd|x", "@SUM(A1)", "+f(1)"] {
        assert!(csv(rack).unwrap_err().contains("formula"));
    }
}

#[test]
fn a_name_stays_data_in_an_opentrons_protocol() {
    let labware = "rack_labware=a plate_labware=b";
    let text = text_of(
        &one_pool("R\"\\\né", &format!("pool_volume_ul=900 {labware}")),
        WorklistFormat::Opentrons,
    );
    let stroke = r#"("S1", "R\U00000022\U0000005c\U0000000a\U000000e9", "B1", "B1", 150),"#;
    assert_eq!(text.matches(stroke).count(), 2, "{text}");
    for (settings, why) in [
        ("pool_volume_ul=90".to_owned(), "must know its labware"),
        (format!("pool_volume_ul=30 {labware}"), "takes at least 20"),
        (
            format!("pool_volume_ul=90 robot=Flex pipette=p20_single_gen2 {labware}"),
            "fits only the OT-2",
        ),
    ] {
        assert!(
            written(&one_pool("R1", &settings), WorklistFormat::Opentrons)
                .unwrap_err()
                .contains(why)
        );
    }
}
