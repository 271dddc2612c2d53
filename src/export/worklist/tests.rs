use super::{Order, Worklist, WorklistFormat};
use crate::campaign::Campaign;
use crate::campaign::testing::{begin, draft_of, reason};
use crate::model::Population;

/// One pool in B1, of three tubes in B1, A2 and H12 of a rack.
fn one_pool(rack: &str, settings: &str) -> Campaign {
    let mut samples = Population::from_priors([0.01; 3])
        .unwrap()
        .samples()
        .to_vec();
    for (sample, position) in samples.iter_mut().zip(["B1", "A2", "H12"]) {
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
            b";;33.33\r\nD;Plate1;;;2;;33.33\r\nW;\r\n",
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
    assert_eq!(text.lines().nth(1), Some("R1,B1,Plate1,B1,332.5"));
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
