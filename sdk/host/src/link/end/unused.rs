//! What a kit declares that a link does not use.

use ami_format::ami::conventions::Convention;
use ami_format::ami::reserved::{self, Name};
use ami_format::ami::{Format, Parameter, Usage, Value};

use super::side::Side;

impl Side {
    /// Kits from before IBIS 6.0 keep jitter and analog models among their own parameters, for the tools of their day.
    pub(crate) fn misplaced_parameters(&self) -> Option<String> {
        let ami = self.ami.as_ref()?;
        let is_for_a_tool = |path: &str, parameter: &Parameter| {
            let defaults = parameter.default_values();
            let mut texts = defaults.iter().filter_map(Value::as_str);
            let names_network = texts.any(|text| text.to_lowercase().ends_with(".s4p"));
            let analog = [Name::Ts4file, Name::Tx_V, Name::Tx_R, Name::Rx_R];
            let is_reserved =
                Name::parse(path).is_some_and(|name| name.is_budget() || analog.contains(&name));
            let is_network = names_network || self.conventions.means(path, Convention::AnalogFile);

            // A kit for old and new tools has it in both places.
            let proper_name = if is_network {
                Name::Ts4file.text()
            } else {
                path
            };
            let is_repeated = ami.reserved(proper_name).is_some();
            let is_zero_budget = Name::parse(path).is_some_and(Name::is_budget)
                && parameter.usage == Usage::Info
                && parameter.format == Format::Value(Value::Number(0.0));
            !parameter.usage.is_input()
                && (is_reserved || is_network)
                && !is_repeated
                && !is_zero_budget
        };

        let own = ami.parameters().into_iter().skip(ami.reserved.len());
        let paths: Vec<String> = own
            .filter(|(path, parameter)| is_for_a_tool(path, parameter))
            .map(|(path, _)| path)
            .collect();
        let paths = (!paths.is_empty()).then(|| paths.join(", "))?;
        let name = &self.name;
        Some(format!(
            "{paths} of {name}, which only count under Reserved_Parameters"
        ))
    }

    /// The reserved parameters that it declares and that change nothing here.
    pub(crate) fn ignored_parameters(&self) -> Option<String> {
        const USED: [Name; 29] = [
            Name::PAM4_Mapping,
            Name::BCI_Protocol,
            Name::BCI_ID,
            Name::BCI_State,
            Name::BCI_Message_Interval_UI,
            Name::BCI_Training_UI,
            Name::BCI_Training_Mode,
            Name::Max_Init_Aggressors,
            Name::Ignore_Bits,
            Name::Modulation,
            Name::Modulation_Levels,
            Name::DLL_Path,
            Name::DLL_ID,
            Name::Model_Name,
            Name::Component_Name,
            Name::Signal_Name,
            Name::Supporting_Files,
            Name::Special_Param_Names,
            Name::Ts4file,
            Name::Tx_V,
            Name::Tx_R,
            Name::Rx_R,
            Name::Tx_Port_Order,
            Name::Rx_Port_Order,
            Name::Rx_Use_Clock_Input,
            Name::DC_Offset,
            Name::Tx_Impulse_Input,
            Name::Repeater_Type,
            Name::Adaptation_Valid,
        ];
        let ami = self.ami.as_ref()?;
        let is_used = |name: &str| {
            let is_used = |name: Name| name.is_budget() || USED.contains(&name);
            Name::parse(name).is_some_and(is_used) || reserved::GENERATED.contains(&name)
        };

        let names = ami.reserved.iter().map(|parameter| &*parameter.name);
        let unused: Vec<&str> = names.filter(|name| !is_used(name)).collect();
        (!unused.is_empty()).then(|| format!("{} of {}", unused.join(", "), self.name))
    }
}
