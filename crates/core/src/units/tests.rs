use super::scale::in_sigma;
use crate::{Amount, Dimension, Estimate, UnitScale};

fn amount(text: &str) -> Amount {
    text.parse().unwrap()
}

#[test]
fn each_unit_has_the_size_that_is_worked_by_hand() {
    use Dimension::*;
    let cases = [
        (
            Length,
            2.6e-7,
            &[
                "260 nm",
                "260nm",
                "0.26 µm",
                "0.26 μm",
                "0.26 um",
                "2600 Å",
                "2600 \u{212b}",
                "2.6e-7 m",
                "2.6e-4 mm",
            ][..],
        ),
        (Temperature, 298.15, &["25 °C", "25°C", "25 C", "25 degC", "298.15 K", "77 °F"]),
        (Temperature, 263.15, &["−10 °C", "-10 ℃"]),
        (Energy, 1.992_646_880_6e-21, &["1.2 kJ/mol", "1200 J/mol", "0.28680688337 kcal/mol"]),
        (Energy, 1.602_176_634e-21, &["0.01 eV", "0.01eV", "1.602176634e-21 J"]),
        (MolarMass, 2000.0, &["2000 kg/mol", "2e6 g/mol", "2e6 Da", "2000 kDa", "2 MDa"]),
        (
            Concentration,
            3.0,
            &[
                "3 mg/mL",
                "3 mg/ml",
                "3 g/L",
                "3 g / l",
                "0.003 g/cm3",
                "0.003 g/cm³",
                "3 kg/m^3",
                "0.3 g/dL",
                "3 µg/µL",
            ],
        ),
    ];
    for (dimension, in_si, spellings) in cases {
        for text in spellings {
            let value = amount(text).in_si("key", dimension).unwrap().unwrap();
            assert!((value / in_si - 1.0).abs() < 1e-9, "{text}: {value}");
            assert_eq!(amount(&amount(text).to_string()), amount(text));
        }
    }
    // R = 8.314462618 J/(mol K).
    assert!((amount("1.2 kJ/mol").energy_in_kelvin("key").unwrap() - 144.326_826).abs() < 1e-6);
    assert_eq!(amount("119.8 K").energy_in_kelvin("key"), Ok(119.8));
}

#[test]
fn what_is_no_amount_or_has_another_dimension_is_refused() {
    for text in
        ["nm", "", "NaN", "inf nm", "1e999 nm", "0,26 µm", "3 furlongs", "3 mg", "3 mol/L", "3 mg/", "1.2.3"]
    {
        assert!(text.parse::<Amount>().is_err(), "{text}");
    }
    let cause = |text: &str| amount(text).required_in_si("mean", Dimension::Length).unwrap_err().cause;
    assert_eq!(cause("25 °C"), "`mean` is a length, and 25 °C is a temperature");
    assert_eq!([cause("25"), cause("-1 nm")], ["`mean` has no unit", "`mean` is -1 nm"]);
    assert!(amount("25 °C").energy_in_kelvin("key").is_err());
    assert!(in_sigma("key", &amount("5 nm"), None).unwrap_err().cause.contains("no unit"));
}

#[test]
fn a_scale_gives_back_what_was_typed_and_scales_errors() {
    let celsius = UnitScale { unit: "°C".parse().unwrap(), one: 144.3 };
    for typed in [25.0, 0.0, -0.35] {
        let reduced = celsius.reduce("key", &amount(&format!("{typed} °C"))).unwrap();
        assert_eq!(celsius.express(Estimate::exact(reduced)), Estimate::exact(typed));
    }
    let fahrenheit =
        UnitScale { unit: "°F".parse().unwrap(), one: 100.0 }.express(Estimate::new(2.7315, 0.01));
    assert!((fahrenheit.value - 32.0).abs() < 1e-9 && (fahrenheit.error.unwrap() - 1.8).abs() < 1e-9);
}
